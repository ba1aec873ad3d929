"""Time to reach the best-known value with 99% confidence, beside real peers, one thread each."""

import argparse
import math
import os
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

# Before the peers load their thread pools.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import matplotlib.pyplot as plt

import instances
import peers
from common import OUT, ROOT, add_instances_option, markdown_table, write_section
from instances import Instance, solve_seconds

LOG_RISK = math.log(1 - 0.99)
NIBBLE, MQLIB = "Nibble", "MQLib tabu"
# MQLib runs on to its limit after it has arrived, so many seeds would take too long.
MQLIB_SEEDS = 50
CLOCK_HZ, SLOTS = 250e6, 32
# The PCIe link feeds the core one 32-bit word a clock.
LINK_BYTES_PER_SECOND = {"PCIe": 4 * CLOCK_HZ, "UART": 92_160}


def from_arrivals(times: Sequence[float | None], limit: float) -> float:
    """For solvers that run until they arrive: the 99th percentile, or with too few runs for that,
    a fixed start-up and then an exponential wait. `None` is a run that was cut off at `limit`."""
    arrived = sorted(time for time in times if time is not None)
    if len(times) >= 100 and len(arrived) >= (rank := math.ceil(0.99 * len(times))):
        return arrived[rank - 1]
    if not arrived:
        return math.inf
    start_up = min(arrived) if len(arrived) > 2 else 0.0
    waited = sum((limit if time is None else time) - start_up for time in times)
    return start_up - LOG_RISK * waited / len(arrived)


def from_reads(peer: peers.Peer, model: peers.Model, energy: float, budget: float) -> float:
    """For samplers: one call's preparation, then enough reads, at the best of their lengths."""
    best = math.inf
    for length in peer.lengths:
        single = min(peer.timed(model, length, 1)[1] for _ in range(2))
        if single > best:
            break
        several = peer.timed(model, length, 5)[1]
        reads = min(1000, max(10, int(budget / max((several - single) / 4, single / 100))))
        energies, seconds = peer.timed(model, length, reads)
        per_read = min(single, max(0.0, seconds - single) / (reads - 1))
        share = sum(found <= energy for found in energies) / reads
        if share > 0:
            needed = 1.0 if share >= 0.99 else LOG_RISK / math.log(1 - share)
            best = min(best, single + (needed - 1) * per_read)
    return best


def measure_peers(instance: Instance, args: argparse.Namespace, nibble: float) -> dict[str, float]:
    model = peers.model_of(instance)
    energy = instance.sign * instance.target
    # Harder instances get longer, or every peer would simply fail on them.
    budget = min(args.limit, max(args.peer_seconds, 10 * nibble))
    times = {peer.name: from_reads(peer, model, energy, budget) for peer in peers.PYPI}
    if args.mqlib:
        limit = min(budget / 4, 50 * nibble)
        with tempfile.TemporaryDirectory() as folder:
            peers.write_for_mqlib(model, path := Path(folder) / "problem.txt")
            seeds = range(min(args.seeds, MQLIB_SEEDS, math.ceil(4 * budget / limit)))
            goal = energy - model.offset
            arrivals = [peers.mqlib_time(args.mqlib, path, goal, seed, limit) for seed in seeds]
        times[MQLIB] = from_arrivals(arrivals, limit)
    return times


def measure_nibble(instance: Instance, args: argparse.Namespace) -> tuple[float, float]:
    """The time to solution, and the mean flips to a solution."""
    runs = [
        instance.anneal(args.limit, "--threads", 1, "--seed", seed) for seed in range(args.seeds)
    ]
    times = [solve_seconds(run) if instance.reached(run["energy"]) else None for run in runs]
    solved = max(1, sum(time is not None for time in times))
    return from_arrivals(times, args.limit), sum(run["flips"] for run in runs) / solved


def project_board(instance: Instance, args: argparse.Namespace) -> list[float]:
    """The mean seconds of a core and each link, from runs that keep all its slots full."""
    options = ["--threads", 1, "--reads", SLOTS]
    runs = [instance.anneal(args.limit, *options, "--seed", seed) for seed in range(5)]
    solved = sum(instance.reached(run["energy"]) for run in runs)
    core = sum(run["cycles"] for run in runs) / CLOCK_HZ
    payload = sum(run["link_bytes"] for run in runs)
    speeds = LINK_BYTES_PER_SECOND.values()
    return [(core + payload / speed) / solved if solved else math.inf for speed in speeds]


def milliseconds(seconds: float) -> str:
    if math.isinf(seconds):
        return "none"
    return f"{1e3 * seconds:.3g}" if seconds < 0.1 else f"{1e3 * seconds:,.0f}"


def ratios(times: dict[str, dict[str, float]]) -> str:
    """Where a rival never arrived its ratio is unknown, and leaving it out favours the rival."""
    rivals = {"the best PyPI peer on each": [peer.name for peer in peers.PYPI], MQLIB: [MQLIB]}
    rows = []
    for rival, names in rivals.items():
        best = [(min(row.get(name, math.inf) for name in names), row) for row in times.values()]
        known = [time / row[NIBBLE] for time, row in best if math.isfinite(time)]
        if known:
            mean = statistics.geometric_mean(known) if min(known) > 0 else 0
            wins = f"{sum(ratio > 1 for ratio in known)} of {len(known)}"
            rows.append([rival, f"{mean:.1f}x", f"{min(known):.1f}x", wins])
    return markdown_table(["Nibble against", "geometric mean", "least", "sooner on"], rows)


def plot(times: dict[str, dict[str, float]], path: Path) -> None:
    figure, axes = plt.subplots(figsize=(8, 6), layout="constrained")
    for solver, marker in zip(next(iter(times.values())), "o^sDv", strict=False):
        values = [1e3 * row[solver] for row in times.values()]
        axes.plot(values, list(times), marker, label=solver, alpha=1 if solver == NIBBLE else 0.7)
    axes.set(xscale="log", xlabel="time to solution at 99%, ms (measured, one thread)")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mqlib", type=Path, help="the path of MQLib's binary")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--limit", type=float, default=4, help="seconds before a run is cut off")
    parser.add_argument("--peer-seconds", type=float, default=0.5, help="for each read length")
    parser.add_argument("--docs", action="store_true", help="rewrite docs/benchmarks.md")
    add_instances_option(parser)
    args = parser.parse_args()

    times: dict[str, dict[str, float]] = {}
    rows: list[list[object]] = []
    for instance in instances.across_families(instances.load(args.instances)):
        seconds, flips = measure_nibble(instance, args)
        row = times[instance.name] = {NIBBLE: seconds, **measure_peers(instance, args, seconds)}
        board = map(milliseconds, project_board(instance, args))
        rows.append([instance.name, *map(milliseconds, row.values()), f"{flips:,.0f}", *board])
        print(*rows[-1], sep="\t", flush=True)
    projected = [f"{link} board, projected" for link in LINK_BYTES_PER_SECOND]
    header = ["ms", *next(iter(times.values())), "flips a solution", *projected]
    tables = f"{ratios(times)}\n\n{markdown_table(header, rows)}"
    print(f"\n{tables}")
    plot(times, (ROOT / "docs" / "img" if args.docs else OUT) / "time-to-solution.png")
    if args.docs:
        write_section(ROOT / "docs" / "benchmarks.md", "time-to-solution", tables)


if __name__ == "__main__":
    main()
