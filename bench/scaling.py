"""Problems larger than the core, and how time and memory grow with terms and threads."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import dimod
import numpy as np

import instances
import peers
from common import ROOT, add_instances_option, markdown_table, nibble_json, program, write_section

SMALL_CORE = "model:256"


def spin_glass(kind: str, variables: int, path: Path) -> peers.Model:
    """Writes a seeded sparse problem with Gaussian couplings, and returns it."""
    rng = np.random.default_rng(1)
    if kind == "torus":
        side = round(variables**0.5)
        grid = np.arange(side * side).reshape(side, side)
        heads = np.tile(grid.ravel(), 2)
        tails = np.concatenate([np.roll(grid, 1, axis).ravel() for axis in (0, 1)])
        linear = np.zeros(side * side)
    else:
        heads = rng.integers(variables, size=3 * variables)
        tails = (heads + rng.integers(1, variables, size=heads.size)) % variables
        linear = rng.normal(size=variables) if kind == "random QUBO" else np.zeros(variables)
    vartype = dimod.BINARY if kind == "random QUBO" else dimod.SPIN
    quadratic = (heads, tails, rng.normal(size=heads.size))
    model = peers.Model.from_numpy_vectors(linear, quadratic, 0.0, vartype)
    path.write_text(json.dumps(model.to_serializable()))
    return model


def anneal_with_memory(*arguments: object) -> tuple[dict[str, Any], float]:
    """A run's result, and its peak resident memory in MB (Linux only)."""
    command = [program(), "anneal", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        # The first byte comes when the work is done. The rest fills the pipe and so keeps the
        # process alive to be asked, where a child's `ru_maxrss` would count this script too.
        first = os.read(process.stdout.fileno(), 1)
        status = Path(f"/proc/{process.pid}/status").read_text()
        result: dict[str, Any] = json.loads(first + process.stdout.read())
    return result, int(status.split("VmHWM:")[1].split()[0]) / 1024


def small_core(args: argparse.Namespace, _: Path) -> str:
    rows = []
    for one in instances.load(args.instances):
        if one.format == "orlib" and one.variables == 1000:
            result = one.anneal(10, "--device", SMALL_CORE)
            rows.append((one, result["energy"], instances.solve_seconds(result)))
    worst, energy, _seconds = max(rows, key=lambda row: abs(row[1] / row[0].best_known - 1))
    reached = f"{sum(one.reached(energy) for one, energy, _ in rows)} of {len(rows)}"
    slowest = f"{max(seconds for _, _, seconds in rows):.2f} s"
    header = [f"bqp1000 on `{SMALL_CORE}`: reached", "worst gap", "slowest"]
    return markdown_table(header, [[reached, worst.gap(energy), slowest]])


def large(args: argparse.Namespace, path: Path) -> str:
    rows = []
    for kind in ("torus", "random spin glass", "random QUBO"):
        model = spin_glass(kind, 100_000, path)
        result, memory = anneal_with_memory(path, "--time-limit", args.seconds, "--threads", 1)
        peer = peers.ANNEALING.best_within(model, args.seconds, reads=1)
        size = f"{model.num_variables:,}"
        rows.append([kind, size, f"{result['energy']:,.1f}", f"{peer:,.1f}", f"{memory:.0f} MB"])
    header = [f"{args.seconds:g} s, one thread", "n", "Nibble", peers.ANNEALING.name, "memory"]
    return markdown_table(header, rows)


def growth(_: argparse.Namespace, path: Path) -> str:
    rows = []
    for variables in (100_000, 1_000_000):
        terms = spin_glass("random spin glass", variables, path).num_interactions
        runs = [anneal_with_memory(path, "--reads", 1, "--steps", 1) for _ in range(3)]
        seconds = [min(run["seconds"][part] for run, _ in runs) for part in ("read", "prepare")]
        rows.append([f"{terms:,}", *(f"{part:.3f} s" for part in seconds), f"{runs[0][1]:.0f} MB"])
    return markdown_table(["terms", "read", "prepare", "memory"], rows)


def threads(_: argparse.Namespace, path: Path) -> str:
    spin_glass("random spin glass", 1000, path)

    def seconds(count: int) -> float:
        options = ["--reads", 64, "--threads", count, "--no-presolve", "--reduce", "none"]
        return float(nibble_json("anneal", path, *options)["seconds"]["anneal"])

    speed_up = statistics.median(seconds(1) / seconds(2) for _ in range(9))
    return markdown_table(["two threads against one, n = 1,000"], [[f"{speed_up:.2f}x"]])


def main() -> None:
    parts = {part.__name__.replace("_", "-"): part for part in (small_core, large, growth, threads)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts))
    parser.add_argument("--seconds", type=float, default=30, help="for the large problems")
    parser.add_argument("--docs", action="store_true", help="rewrite docs/benchmarks.md")
    add_instances_option(parser)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in [args.only] if args.only else parts:
            table = parts[name](args, Path(folder) / "problem.json")
            print(table, end="\n\n", flush=True)
            if args.docs:
                write_section(ROOT / "docs" / "benchmarks.md", name, table)


if __name__ == "__main__":
    main()
