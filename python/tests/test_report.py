"""The report, as headless Chromium lays it out."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

SECTIONS = ["weights", "matrix", "rounding", "energy", "samples", "time"]
LABELS = ["<script>document.title='x'</script>", '"><img src=x onerror=alert(1)>', "&amp; é 漢"]

# The report allows no script, so a page around it takes the measurements.
INSPECTOR = """<!doctype html><meta charset="utf-8"><pre></pre><script>
function inspect(page) {
  const all = (selector) => [...page.querySelectorAll(selector)];
  const drawn = (shape) => shape.getBBox().width > 0 && shape.getBoundingClientRect().width > 0;
  const cutOff = (text) => {
    const inner = text.getBoundingClientRect(), outer = text.closest("svg").getBoundingClientRect();
    return inner.left < outer.left - 1 || inner.right > outer.right + 1;
  };
  document.querySelector("pre").textContent = JSON.stringify({
    heading: page.querySelector("h1").textContent,
    energy: page.querySelector(".tiles b").textContent,
    labels: all(".state bdi").map((label) => label.textContent),
    active: all("script, img, link, iframe, [src], [href], [onerror]").length,
    marks: Object.fromEntries(all("section").map((section) => [section.id,
      [...section.querySelectorAll("rect, path:not(.grid)")].filter(drawn).length])),
    cutOff: all("svg text").filter(cutOff).map((text) => text.textContent),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  });
}
</script><iframe src="report.html" width="WIDTH" onload="inspect(this.contentDocument)"></iframe>"""


@pytest.fixture
def inspect(command, tmp_path):
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is missing")

    def run(terms, *flags, width=1200):
        source = tmp_path / "<b>&lt;.json"
        source.write_text(json.dumps({"terms": terms}))
        printed = command("anneal", source, "--json", "--report", tmp_path / "report.html", *flags)
        (tmp_path / "inspector.html").write_text(INSPECTOR.replace("WIDTH", str(width)))
        browser = [
            chromium,
            "--headless",
            *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--allow-file-access-from-files",
            f"--user-data-dir={tmp_path / 'profile'}",
            "--dump-dom",
            (tmp_path / "inspector.html").as_uri(),
        ]
        dom = subprocess.run(browser, capture_output=True, check=True, timeout=180).stdout.decode()
        page = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom, re.S)[1]))
        assert page["heading"] == str(source)
        assert float(page["energy"]) == pytest.approx(json.loads(printed.stdout)["energy"], 1e-12)
        assert list(page["marks"]) == SECTIONS
        assert (page["active"], page["cutOff"], page["overflow"]) == (0, [], 0)
        return page

    return run


@pytest.mark.parametrize("width", [1200, 380])
def test_charts_are_drawn_and_labels_stay_text(inspect, width):
    labels = [*LABELS, "w" * 300, *map(str, range(12))]
    terms = [
        [u, v, (-1.7) ** ((3 * i + 5 * j) % 7)]
        for i, u in enumerate(labels)
        for j, v in enumerate(labels)
    ]
    page = inspect(terms, "--no-presolve", width=width)
    assert page["labels"] == labels
    assert all(page["marks"][section] for section in SECTIONS[:4])


@pytest.mark.parametrize("terms", [[], [[0, 0, -1], [1, 1, 2]]])
def test_nothing_to_anneal(inspect, terms):
    page = inspect(terms)
    assert len(page["labels"]) == len(terms)
    assert page["marks"]["rounding"] == page["marks"]["energy"] == 0


def test_a_large_problem_makes_a_small_page(inspect, tmp_path):
    terms = [[i, (i * 31 + k) % 100_000, (i % 7 - 3.3) * k] for i in range(100_000) for k in (1, 2)]
    assert inspect(terms, "--time-limit", 1)["marks"]["matrix"]
    assert (tmp_path / "report.html").stat().st_size < 1_000_000
