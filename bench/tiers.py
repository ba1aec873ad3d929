"""Runs one tier of the public instances and prints how many reach their best-known value.

Options that this command does not know go to `nibble anneal`, such as `--no-polish`.
"""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from typing import Any

import instances
from common import ROOT, add_instances_option, markdown_table, write_section
from instances import Instance, solve_seconds

Result = tuple[Instance, dict[str, Any]]
PEER_READS = 10
HEADER = ["family", "reached", "median ms", "slowest ms", "host's row updates"]


def host_share(results: list[Result]) -> str:
    host = sum(result["host_row_updates"] for _, result in results)
    flips = sum(result["flips"] for _, result in results)
    return f"{100 * host / max(1, host + flips):.1f}%"


def summary_row(name: str, results: list[Result]) -> list[object]:
    times = [solve_seconds(result) for one, result in results if one.reached(result["energy"])]
    spread = [f"{1e3 * pick(times):.1f}" if times else "" for pick in (statistics.median, max)]
    return [name, f"{len(times)} of {len(results)}", *spread, host_share(results)]


def summary(results: list[Result]) -> str:
    families = dict.fromkeys(instance.family for instance, _ in results)
    rows = [
        summary_row(family, [result for result in results if result[0].family == family])
        for family in families
    ]
    return markdown_table(HEADER, [*rows, summary_row("**all**", results)])


def totals(results: list[Result]) -> str:
    return markdown_table(HEADER, [summary_row("**all**", results)])


def peer_gaps(instance: Instance, seconds: float) -> dict[str, str]:
    # Imported here so that the plain table needs nothing but Python.
    import peers

    model = peers.model_of(instance)
    return {
        peer.name: instance.gap(instance.sign * peer.best_within(model, seconds, PEER_READS))
        for peer in (peers.ANNEALING, peers.TABU)
    }


def misses(missed: list[Result], peer_seconds: float | None) -> str:
    beside: list[dict[str, str]] = [{} for _ in missed]
    if peer_seconds:
        with ProcessPoolExecutor() as pool:
            beside = list(pool.map(peer_gaps, [one for one, _ in missed], repeat(peer_seconds)))
    rows = [
        [one.name, f"{one.best_known:.12g}", one.gap(result["energy"]), *gaps.values()]
        for (one, result), gaps in zip(missed, beside, strict=True)
    ]
    return markdown_table(["not reached", "best known", "Nibble's gap", *beside[0]], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("tier", choices=["core", "wide", "hard"])
    parser.add_argument("--seconds", type=float, default=10, help="the limit for each instance")
    parser.add_argument("--peers", action="store_true", help="run dwave-samplers on the misses")
    parser.add_argument("--no-target", action="store_true", help="run on to the limit regardless")
    parser.add_argument("--brief", action="store_true", help="print the totals alone")
    parser.add_argument("--section", help="rewrite this section of docs/benchmarks.md")
    add_instances_option(parser)
    args, options = parser.parse_known_args()

    results: list[Result] = []
    for instance in instances.load(args.instances):
        if instance.tier == args.tier:
            result = instance.anneal(args.seconds, *options, stop_early=not args.no_target)
            gap, seconds = instance.gap(result["energy"]), solve_seconds(result)
            print(f"{instance.name:<34} gap {gap:<10} {seconds:8.4f} s", flush=True)
            results.append((instance, result))
    tables = [totals(results) if args.brief else summary(results)]
    if missed := [(one, result) for one, result in results if not one.reached(result["energy"])]:
        tables.append(misses(missed, args.seconds if args.peers else None))
    print("", *tables, sep="\n\n")
    if args.section:
        write_section(ROOT / "docs" / "benchmarks.md", args.section, "\n\n".join(tables))


if __name__ == "__main__":
    main()
