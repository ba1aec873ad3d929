"""Runs qubolite's greedy reduction on a bare JSON matrix, and prints its range and CPU time.

It is a program of its own because qubolite needs an interpreter with NumPy 1.
"""

import json
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np


def main() -> None:
    problem = import_module("qubolite").qubo(
        np.array(json.loads(Path(sys.argv[1]).read_text()), float)
    )
    reduce = import_module("qubolite.preprocessing").reduce_dynamic_range
    started = time.process_time()
    reduced = reduce(problem, iterations=100, random_state=0)
    seconds = time.process_time() - started
    print(json.dumps({"range": reduced.dynamic_range(), "seconds": seconds}))


if __name__ == "__main__":
    main()
