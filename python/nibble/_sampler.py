"""The dimod sampler."""

from __future__ import annotations

import secrets
import warnings
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

import dimod
import numpy as np
from dimod.core.sampler import Sampler

from . import _native
from ._checks import SEEDS, check_integer, check_number, check_time_limit
from ._tasks import Settings, split, spread
from ._terms import Terms

if TYPE_CHECKING:
    from ._native import Outcome

DEFAULT_READS = 16
DEFAULT_TASKS = 16


class NibbleSampler(Sampler):
    """Samples a binary quadratic model on Nibble's annealer.

    Args:
        bits: The default for `sample`: 4, 8 or 16 bits per coupling.
        device: The default for `sample`.
        executor: The default for `sample`.

    >>> samples = NibbleSampler().sample_ising({"a": -0.5}, {("a", "b"): 2}, num_reads=10, seed=1)
    >>> {name: int(spin) for name, spin in samples.first.sample.items()}
    {'a': 1, 'b': -1}
    """

    def __init__(
        self,
        *,
        bits: int = 4,
        device: str | Sequence[str] = "model",
        executor: Executor | None = None,
    ) -> None:
        self._bits, self._device, self._executor = bits, device, executor

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample`, each with the properties that bear on it."""
        keywords = NibbleSampler.sample.__kwdefaults__ or {}
        return {name: [name] if name in self.properties else [] for name in keywords}

    @property
    def properties(self) -> dict[str, Any]:
        """The choices for `bits` and `reduce`."""
        return {
            "bits": (4, 8, 16),
            "reduce": ("auto", "none", "greedy", "random", "rollout", "bnb"),
        }

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        bits: int | None = None,
        num_reads: int | None = None,
        seed: int | None = None,
        time_limit: float | None = None,
        target: float | None = None,
        initial_states: Any = None,
        device: str | Sequence[str] | None = None,
        executor: Executor | None = None,
        num_tasks: int | None = None,
        num_threads: int | None = None,
        num_steps: int | None = None,
        num_segments: int | None = None,
        reduce: str = "auto",
        presolve: bool = True,
        track: bool = True,
        polish: bool = True,
        strict_bits: bool = False,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Minimises `bqm`. It releases the GIL, and Ctrl-C raises KeyboardInterrupt.

        Args:
            bqm: The model.
            bits: 4, 8 or 16 bits per coupling.
            num_reads: Samples to draw: one for each initial state, or else 16, by default. Under
                a time limit, the runs kept going at once.
            seed: Repeats a result, unless there is a time limit or a target. Random by default.
            time_limit: Keep sampling for this many seconds, preparation included.
            target: Stop as soon as an energy is this low.
            initial_states: Anything that `dimod.as_samples` takes. Reads use them in turn.
            device: `model[:SIZE]`, `uart:PATH`, `usb[:SERIAL]` or `pcie:PREFIX`, or a list of
                those to share the reads.
            executor: Any `concurrent.futures` executor to spread the reads over.
            num_tasks: The pieces to hand to the executor: 16, or one for each listed device.
            num_threads: Threads for the model, in each task. One a processor by default.
            num_steps: Steps in each read. From the model's size by default.
            num_segments: How often a read's fields are refreshed from the exact model.
            reduce: The policy of range reduction; see `properties`.
            presolve: Fix the variables whose optimal value can be proved.
            track: Refresh the fields between segments.
            polish: Finish each sample with one- and two-flip descent.
            strict_bits: Round all weights with one scale, and do nothing to make up for it.
            **unknown: Ignored with a warning, as in other samplers.

        Returns:
            One row a read, lowest energy first. Under a time limit, the best distinct samples
            with their counts.

        Raises:
            ValueError: An argument is out of range, or a weight is not finite.
            OSError: The device cannot be opened.
        """
        self.remove_unknown_kwargs(**unknown)
        bits = self._bits if bits is None else bits
        device = self._device if device is None else device
        executor = self._executor if executor is None else executor
        devices = [device] if isinstance(device, str) else list(device)
        if not devices:
            raise ValueError("device must name at least one device")
        check_integer("bits", bits, 4, 16)
        check_integer("num_reads", num_reads, 1, _native.MAX_READS)
        check_integer("seed", seed, 0, SEEDS - 1)
        check_integer("num_tasks", num_tasks, 1, 100_000)
        check_integer("num_threads", num_threads, 1)
        check_integer("num_steps", num_steps, 1, 2**63)
        check_integer("num_segments", num_segments, 1)
        check_number("target", target)
        check_time_limit(time_limit)

        starts = [] if initial_states is None else _pack_states(initial_states, bqm)
        if num_reads is None and time_limit is None:
            num_reads = len(starts) or DEFAULT_READS
        settings = Settings(
            bits=bits,
            reads=None if num_reads is None else int(num_reads),
            steps=num_steps,
            segments=num_segments,
            time_limit=time_limit,
            target=target,
            seed=secrets.randbits(32) if seed is None else int(seed),
            threads=num_threads,
            device=devices[0],
            reduce=reduce,
            presolve=bool(presolve),
            track=bool(track),
            polish=bool(polish),
            strict_bits=bool(strict_bits),
            initial_states=starts,
        )
        outcomes = _anneal(Terms.of_model(bqm), settings, devices, executor, num_tasks)
        return _collect(bqm, settings, outcomes)


def _pack_states(samples_like: Any, bqm: dimod.BinaryQuadraticModel) -> list[bytes]:
    """One byte a variable, in the model's order. Either vartype will do."""
    states, labels = dimod.as_samples(samples_like)
    if set(labels) != set(bqm.variables):
        raise ValueError("initial_states must have exactly the model's variables")
    if not any(np.isin(states, values).all() for values in ([0, 1], [-1, 1])):
        raise ValueError("initial_states must be all 0 or 1, or all -1 or +1")
    columns = {label: column for column, label in enumerate(labels)}
    ordered = states[:, [columns[label] for label in bqm.variables]] > 0
    return [row.tobytes() for row in ordered]


def _anneal(
    terms: Terms,
    settings: Settings,
    devices: Sequence[str],
    executor: Executor | None,
    num_tasks: int | None,
) -> list[Outcome]:
    if executor is not None:
        count = num_tasks or (len(devices) if len(devices) > 1 else DEFAULT_TASKS)
        return spread(executor, terms, split(settings, devices, int(count)))
    if len(devices) == 1:
        return [_native.anneal(terms, settings, _native.Stop())]
    with ThreadPoolExecutor(len(devices)) as threads:
        return spread(threads, terms, split(settings, devices, len(devices)))


def _collect(
    bqm: dimod.BinaryQuadraticModel, settings: Settings, outcomes: Sequence[Outcome]
) -> dimod.SampleSet:
    """Merges the outcomes in an order that does not depend on how the reads were split."""
    size = bqm.num_variables
    tally: Counter[bytes] = Counter()
    for outcome in outcomes:
        if outcome["fault"]:
            message = f"the device failed, so some reads are missing or short: {outcome['fault']}"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        for row, count in enumerate(outcome["counts"]):
            tally[outcome["states"][row * size : (row + 1) * size]] += count
    distinct = sorted(tally)
    states = np.frombuffer(b"".join(distinct), np.int8).reshape(len(distinct), size).copy()
    if bqm.vartype is dimod.SPIN:
        states = 2 * states - 1
    counts = np.array([tally[state] for state in distinct])
    energies = bqm.energies((states, bqm.variables))
    rows = np.argsort(energies, kind="stable")
    if settings.time_limit is None:
        rows, counts = np.repeat(rows, counts[rows]), np.ones_like(counts)

    before, after = outcomes[0]["dynamic_range"]
    info = {
        "bits": int(settings.bits),
        "seed": settings.seed,
        "fixed": outcomes[0]["fixed"],
        "certified": all(outcome["certified"] for outcome in outcomes),
        "dynamic_range": {"before": before, "after": after},
        "flips": sum(outcome["flips"] for outcome in outcomes),
        "cycles": sum(outcome["cycles"] for outcome in outcomes),
    }
    samples: dimod.SampleSet = dimod.SampleSet.from_samples(
        (states[rows], bqm.variables),
        bqm.vartype,
        energies[rows],
        info=info,
        num_occurrences=counts[rows],
    )
    return samples
