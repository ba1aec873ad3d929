"""The paper's experiments on the search itself: policies, branching and pruning."""

from collections.abc import Sequence
from pathlib import Path
from statistics import mean, median

from common import markdown_table
from paper_tools import COLOURS, FAMILIES, generated, new_figure, reduce, save_figure

STEPS = range(0, 101, 5)
SIZES = (8, 16)


def range_after(path: Path, *options: object) -> float:
    return float(reduce(path, "--no-presolve", *options)["dynamic_range"]["after"])


def curve(path: Path, policy: str) -> list[float]:
    """The dynamic range after each of STEPS."""
    if policy == "random":
        # Its trace leaves out the turns that it loses, so each horizon has a run of its own.
        options = ["--policy", "random", "--branch", "all"]
        return [range_after(path, *options, "--horizon", steps) for steps in STEPS]
    bounds = "exact" if "exact" in policy else "roof"
    result = reduce(path, "--no-presolve", "--policy", policy.split(",")[0], "--bounds", bounds)
    trace = [result["dynamic_range"]["before"], *result["trace"]]
    return [trace[min(steps, len(trace) - 1)] for steps in STEPS]


def steps(instances: int = 9) -> str:
    """Range against steps, by policy."""
    policies = ["random", "greedy", "rollout", "rollout, exact bounds"]
    figure, axes = new_figure(1, 3)
    rows = []
    for panel, (family, size) in zip(axes[0], FAMILIES.items(), strict=True):
        paths = [generated(family, size, seed) for seed in range(instances)]
        ends = []
        for policy in policies:
            curves = [curve(path, policy) for path in paths]
            medians = [median(values) for values in zip(*curves, strict=True)]
            style = "--" if "exact" in policy else "-"
            panel.plot(STEPS, medians, style, color=COLOURS[policy], label=policy)
            ends.append(medians[-1])
        panel.set(title=f"{family}, n = {size}", xlabel="steps", ylabel="dynamic range (bits)")
        rows.append([family, *(f"{value:.2f}" for value in [medians[0], *ends])])
    save_figure(figure, "steps")
    return markdown_table(["Family", "original", *policies], rows)


def relative_reduction(paths: Sequence[Path], *options: object) -> float:
    ranges = [reduce(path, "--no-presolve", *options)["dynamic_range"] for path in paths]
    return float(mean(100 * (1 - each["after"] / each["before"]) for each in ranges))


def branching(instances: int = 20) -> str:
    """`all` against `impact`. Full-depth search is out of reach with `all`."""
    horizons = [1, 2, 4, 6, 8, 10]
    policies = {
        "greedy": ["greedy"],
        "bnb, depth 1": ["bnb", "--depth", "1"],
        "rollout": ["rollout"],
        "bnb, full depth": ["bnb", "--depth", "10"],
    }
    figure, axes = new_figure(2, 2, sharey="row")
    rows = []
    for panels, size in zip(axes, SIZES, strict=True):
        paths = [generated("BinClus", size, seed) for seed in range(instances)]
        for panel, branch in zip(panels, ["all", "impact"], strict=True):
            ends = dict.fromkeys(policies, "-")
            for name, policy in list(policies.items())[: 3 if branch == "all" else 4]:
                options = ["--branch", branch, "--policy", *policy, "--horizon"]
                gains = [relative_reduction(paths, *options, horizon) for horizon in horizons]
                panel.plot(horizons, gains, ".-", color=COLOURS[name], label=name)
                ends[name] = f"{gains[-1]:.1f}%"
            panel.set(title=f"{branch}, n = {size}", xlabel="horizon", ylabel="range removed (%)")
            rows.append([size, f"`{branch}`", *ends.values()])
    save_figure(figure, "branching")
    return markdown_table(["n", "Branch", *policies], rows)


def pruned_share(path: Path, horizon: int) -> float:
    """The share of the full tree that the bound spares."""
    options = ["--no-presolve", "--policy", "bnb", "--horizon", horizon, "--depth", horizon]
    pruned, full = reduce(path, *options), reduce(path, *options, "--no-prune")
    if pruned["dynamic_range"] != full["dynamic_range"]:
        raise SystemExit(f"{path}: pruning changed the result at horizon {horizon}")
    return float(100 * (1 - pruned["visited"] / full["visited"])) if full["visited"] else 0.0


def pruning(instances: int = 10) -> str:
    """The pruned fraction against the horizon."""
    horizons = range(2, 9)
    figure, axes = new_figure(1, 1)
    rows = []
    for size, colour in zip(SIZES, ["greedy", "rollout"], strict=True):
        paths = [generated("BinClus", size, seed) for seed in range(instances)]
        shares = [mean(pruned_share(path, horizon) for path in paths) for horizon in horizons]
        axes[0, 0].plot(horizons, shares, ".-", color=COLOURS[colour], label=f"n = {size}")
        rows.append([size, *(f"{share:.1f}%" for share in shares)])
    axes[0, 0].set(xlabel="horizon", ylabel="states pruned (%)", ylim=(0, 102))
    save_figure(figure, "pruning")
    return markdown_table(["n", *(f"T = {horizon}" for horizon in horizons)], rows)
