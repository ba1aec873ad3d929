"""Dynamic range reduction, alone or in front of another sampler."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, overload

import dimod
import numpy as np
from dimod.core.composite import ComposedSampler
from dimod.core.sampler import Sampler
from numpy.typing import NDArray

from . import _native
from ._checks import SEEDS, check_integer, check_time_limit
from ._terms import Terms

Matrix = NDArray[Any] | Sequence[Sequence[float]]


@dataclass(frozen=True)
class Choices:
    policy: str | None = None
    horizon: int | None = None
    depth: int | None = None
    branch: str | None = None
    bounds: str | None = None
    presolve: bool = True
    bits: int | None = None
    seed: int | None = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        check_integer("horizon", self.horizon, 0)
        check_integer("depth", self.depth, 0)
        check_integer("bits", self.bits, 4, 16)
        check_integer("seed", self.seed, 0, SEEDS - 1)
        check_time_limit(self.time_limit)


@overload
def reduce_dynamic_range(problem: Matrix, **options: Any) -> NDArray[np.float64]: ...
@overload
def reduce_dynamic_range(
    problem: dimod.BinaryQuadraticModel, **options: Any
) -> dimod.BinaryQuadraticModel: ...
def reduce_dynamic_range(problem: Any, **options: Any) -> Any:
    """Lowers the dynamic range, so that every minimum of the result is a minimum of `problem`.

    Args:
        problem: A model, or a square matrix Q that means z'Qz. It is left as it is.
        policy: `greedy`, `random`, `rollout` (the default) or `bnb`.
        horizon: The most weights to move; 100 by default.
        depth: The moves that `bnb` searches before it turns greedy.
        branch: `impact` (the default) or `all`: the weights that a step chooses among.
        bounds: `roof` (the default), or `exact` for small problems.
        presolve: Fix variables first, as by default. Each stays as a lone linear term.
        bits: The rounding that the margins should outlast; 8 by default.
        seed: The seed of all randomness; 0 by default.
        time_limit: Return the best result so far after this many seconds.

    Returns:
        A model with the same variables and vartype, or an upper-triangular matrix.

    >>> reduced = reduce_dynamic_range(np.array([[0.8, -1.5], [0, -1000]]), presolve=False)
    >>> bool(abs(reduced).max() < 10)
    True
    """
    is_model = isinstance(problem, dimod.BinaryQuadraticModel)
    terms = Terms.of_model(problem) if is_model else Terms.of_matrix(problem)
    reduced = Terms(*_native.reduce(terms, Choices(**options))[0])
    return reduced.to_model(problem.variables) if is_model else reduced.to_matrix()


class RangeReductionComposite(ComposedSampler):
    """Gives its child a model of lower dynamic range, and scores the samples on the original.

    Args:
        child: Any sampler without a fixed structure. Wrap a QPU in an embedding composite.
        **options: Those of `reduce_dynamic_range`.

    >>> sampler = RangeReductionComposite(dimod.ExactSolver())
    >>> print(sampler.sample_qubo({(0, 0): 0.8, (0, 1): -1.5, (1, 1): -1000}).first.energy)
    -1000.7
    """

    def __init__(self, child: Sampler, **options: Any) -> None:
        self._children = [child]
        self._choices = Choices(**options)

    @property
    def children(self) -> list[Sampler]:
        """The one child."""
        return self._children

    @property
    def parameters(self) -> dict[str, Any]:
        """The child's."""
        return dict(self.child.parameters)

    @property
    def properties(self) -> dict[str, Any]:
        """The child's, under `child_properties`."""
        return {"child_properties": dict(self.child.properties)}

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        """Samples the reduced model with the child's `parameters`.

        The result's `info["dynamic_range"]` has the range `before` and `after`, in bits.
        """
        reduced, before, after = _native.reduce(Terms.of_model(bqm), self._choices)
        samples = self.child.sample(Terms(*reduced).to_model(bqm.variables), **parameters)
        info = {**samples.info, "dynamic_range": {"before": before, "after": after}}
        vectors = {name: data for name, data in samples.data_vectors.items() if name != "energy"}
        scored: dimod.SampleSet = dimod.SampleSet.from_samples_bqm(
            samples, bqm, info=info, **vectors
        )
        return scored
