"""The public instances that `index.csv` lists, and how to hand them to each solver."""

import csv
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import nibble_json, program

# Published values of real-weighted instances carry about this many digits.
RELATIVE_SLACK = 1e-10


@dataclass(frozen=True)
class Instance:
    """One row of the index."""

    path: Path
    number: str
    format: str
    variables: int
    sign: int
    best_known: float
    tier: str

    @property
    def family(self) -> str:
        return self.path.parent.name

    @property
    def name(self) -> str:
        stem = self.path.name
        for suffix in (".txt", ".gz", ".sparse", ".rud", ".qs", ".qplib", ".dat"):
            stem = stem.removesuffix(suffix)
        return f"{stem} #{self.number}" if self.number else stem

    @property
    def target(self) -> float:
        """The worst objective that counts as the best-known value."""
        slack = 0 if self.best_known.is_integer() else RELATIVE_SLACK * abs(self.best_known)
        return self.best_known + self.sign * slack

    def reached(self, objective: float) -> bool:
        return self.sign * objective <= self.sign * self.target

    def gap(self, objective: float) -> str:
        """How far short `objective` falls, relative unless the best-known value is 0."""
        short = self.sign * (objective - self.best_known)
        if self.reached(objective):
            return "0"
        return f"{100 * short / abs(self.best_known):.3g}%" if self.best_known else f"{short:g}"

    def arguments(self) -> list[str]:
        sense = "--minimize" if self.sign > 0 else "--maximize"
        number = ["--instance", self.number] if self.number else []
        return [str(self.path), "--format", self.format, sense, *number]

    def anneal(self, seconds: float, *options: object, stop_early: bool = True) -> dict[str, Any]:
        """Runs Nibble until it reaches the best-known value or the time is up."""
        target = [f"--target={self.target!r}"] if stop_early else []
        return nibble_json("anneal", *self.arguments(), "--time-limit", seconds, *target, *options)

    def serialised_model(self) -> dict[str, Any]:
        """The problem as dimod serialises it. dimod has no sense, so it is not negated."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.json"
            command = [program(), "convert", *self.arguments(), "-o", str(path)]
            subprocess.run(command, check=True, capture_output=True)
            model: dict[str, Any] = json.loads(path.read_text())
            return model


def solve_seconds(result: dict[str, Any]) -> float:
    """Everything that a run took after reading its file."""
    return float(result["seconds"]["total"] - result["seconds"]["read"])


def load(folder: Path) -> list[Instance]:
    """Every row but the permutation problems, whose penalty weight is the user's to pick."""
    index = folder / "index.csv"
    if not index.is_file():
        raise SystemExit(f"{index} does not exist; give --instances (see docs/benchmarks.md)")
    with index.open(newline="") as rows:
        return [
            Instance(
                path=folder / row["file"],
                number=row["instance"],
                format=row["format"],
                variables=int(row["n"]),
                sign=1 if row["sense"] == "min" else -1,
                best_known=float(row["best_known"]),
                tier=row["tier"],
            )
            for row in csv.DictReader(rows)
            if row["format"] != "npz"
        ]


def across_families(instances: list[Instance]) -> list[Instance]:
    """The `core` instances of 200 variables or more. Beasley's come in three formats and tens of
    one size, so only the first two of each size in OR-Library's own files are kept."""
    return [
        instance
        for instance in instances
        if instance.tier == "core"
        and instance.variables >= 200
        and instance.family not in ("biqmac-beasley", "qbsolv")
        and instance.number in ("", "1", "2")
    ]
