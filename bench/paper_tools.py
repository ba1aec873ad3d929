"""What the reduction benchmarks share: instances, brute force and figures."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from subprocess import run
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.figure import Figure
from numpy.typing import NDArray

from common import OUT, ROOT, nibble_json, program

WORK = OUT / "paper"
FAMILIES = {"SubSum": 16, "BinClus": 20, "VecQuant": 20}
COLOURS = {
    "original": "#555555",
    "greedy": "#e69f00",
    "random": "#999999",
    "AUX": "#cc79a7",
    "PEN": "#cc79a7",
    "bnb, depth 1": "#56b4e9",
    "bnb, full depth": "#d55e00",
    "rollout": "#0072b2",
    "rollout, exact bounds": "#56b4e9",
    "Nibble's defaults": "#009e73",
}
Floats = NDArray[np.float64]


def scratch(name: str) -> Path:
    WORK.mkdir(parents=True, exist_ok=True)
    return WORK / name


@cache
def generated(family: str, size: int, seed: int, *options: str) -> Path:
    """The file of an instance from `nibble generate`."""
    path = scratch(f"{family}-{size}-{seed}{''.join(options)}.json")
    command = ["generate", family, "-n", size, "--seed", seed, *options, "-o", path]
    run([program(), *map(str, command)], check=True)
    return path


def reduce(path: Path, *options: object) -> dict[str, Any]:
    """The summary of `nibble reduce`, whose matrix is not needed."""
    return nibble_json("reduce", path, "-o", scratch("reduced.json"), *options)


def read_matrix(path: Path) -> Floats:
    """The upper triangle of a bare matrix or of dimod's JSON, without any offset."""
    model = json.loads(path.read_text())
    if isinstance(model, list):
        return np.array(model, dtype=np.float64)
    matrix = np.diag(np.array(model["linear_biases"], dtype=np.float64))
    matrix[model["quadratic_head"], model["quadratic_tail"]] = model["quadratic_biases"]
    return matrix


@dataclass(frozen=True)
class Landscape:
    """The energy of every state, by brute force. Bit i of an index is variable i."""

    energies: Floats

    @staticmethod
    def of(path: Path) -> "Landscape":
        matrix = read_matrix(path)
        energies = np.zeros(1)
        for variable, column in enumerate(matrix.T):
            field = np.array([column[variable]])
            for weight in column[:variable]:
                field = np.concatenate([field, field + weight])
            energies = np.concatenate([energies, energies + field])
        return Landscape(energies)

    def excess(self, states: NDArray[np.intp]) -> Floats:
        """The paper's relative energy of each state, with rounding error taken as zero."""
        best = self.energies.min()
        excess = (self.energies[states] - best) / abs(best)
        return np.where(excess < 1e-13, 0.0, excess)

    def optima(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.energies == self.energies.min())


def new_figure(rows: int, columns: int, **sharing: Any) -> tuple[Figure, Any]:
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "nibble", "font.size": 9})
    figure = Figure(figsize=(3.1 * columns, 2.5 * rows + 0.4), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing)
    for panel in axes.flat:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    return figure, axes


def save_figure(figure: Figure, name: str) -> None:
    """Writes docs/img/paper-NAME.svg, with one legend for all panels."""
    lines = {line.get_label(): line for panel in figure.axes for line in panel.get_lines()}
    figure.legend(
        lines.values(), map(str, lines), loc="outside lower center", ncols=7, frameon=False
    )
    folder = ROOT / "docs" / "img"
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"paper-{name}.svg", metadata={"Date": None, "Creator": None})
