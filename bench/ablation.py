"""What each step of the method adds at each width, with the same number of flips throughout."""

import argparse

import instances
from common import ROOT, add_instances_option, markdown_table, nibble_json, write_section
from instances import Instance
from tiers import host_share

READS = 8
LARGEST = 1000
STEPS = {
    "strict rounding": "--strict-bits --reduce none --no-presolve --no-polish",
    "+ the quantizer": "--no-track --reduce none --no-presolve --no-polish",
    "+ presolve and reduction": "--no-track --no-polish",
    "+ tracking": "--no-polish",
    "+ polish, the default": "",
}
WIDTHS = (4, 8, 16)


def cell(chosen: list[Instance], bits: int, flags: str) -> str:
    options = ["--bits", bits, "--reads", READS, *flags.split()]
    results = [(one, nibble_json("anneal", *one.arguments(), *options)) for one in chosen]
    reached = sum(one.reached(result["energy"]) for one, result in results)
    hits = sum(
        sample["count"]
        for one, result in results
        for sample in result["samples"]
        if one.reached(sample["energy"])
    )
    return f"{reached}, {100 * hits / (READS * len(chosen)):.0f}% ({host_share(results)})"


def table(name: str, chosen: list[Instance]) -> str:
    rows = [
        [step, *(cell(chosen, bits, flags) for bits in WIDTHS)] for step, flags in STEPS.items()
    ]
    return markdown_table([f"{len(chosen)} `{name}`", *(f"{bits} bits" for bits in WIDTHS)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--docs", action="store_true", help="rewrite docs/benchmarks.md")
    add_instances_option(parser)
    args = parser.parse_args()
    listed = instances.load(args.instances)
    wide = [one for one in listed if one.tier == "wide" and one.variables <= LARGEST]
    tables = f"{table('core', instances.across_families(listed))}\n\n{table('wide', wide)}"
    print("Instances reached, reads that reached it (the host's row updates)", tables, sep="\n\n")
    if args.docs:
        write_section(ROOT / "docs" / "benchmarks.md", "ablation", tables)


if __name__ == "__main__":
    main()
