import subprocess
import sys

import dimod
import numpy as np
import pytest


@pytest.fixture
def command():
    """Runs the package's own `nibble` command."""

    def run(*arguments):
        line = [sys.executable, "-m", "nibble", *map(str, arguments)]
        result = subprocess.run(line, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return result

    return run


@pytest.fixture
def glass():
    """Makes seeded dense models with Gaussian weights and labels of every kind."""

    def make(size, vartype="SPIN", seed=0):
        rng = np.random.default_rng(seed)
        couplings = np.triu(rng.normal(size=(size, size)), 1)
        bqm = dimod.BinaryQuadraticModel(rng.normal(size=size), couplings, 1.5, vartype)
        labels = [["é", ("t", 1), -7][k] if k < 3 else f"x{k}" for k in range(size)]
        return bqm.relabel_variables(dict(enumerate(labels)), inplace=False)

    return make
