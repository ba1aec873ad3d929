import re
from pathlib import Path


def test_the_manuals_examples_run(capsys):
    page = Path(__file__).parents[2] / "docs" / "python.md"
    examples = re.findall("```python\n(.*?)```", page.read_text(), re.S)
    exec("\n".join(examples), {})
    assert "'before'" in capsys.readouterr().out
