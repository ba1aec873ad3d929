"""Models as flat arrays, which cross to the extension and to other machines cheaply."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import dimod
import numpy as np
from numpy.typing import ArrayLike, NDArray

WEIGHT = np.dtype("<f8")
INDEX = np.dtype("<u4")


class Terms(NamedTuple):
    """A problem over numbered variables."""

    spin: bool
    offset: float
    linear: bytes
    heads: bytes
    tails: bytes
    weights: bytes

    @classmethod
    def of_model(cls, bqm: dimod.BinaryQuadraticModel) -> "Terms":
        """Numbers the variables in the model's own order."""
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"expected a dimod.BinaryQuadraticModel, not {type(bqm).__name__}")
        linear, quadratic, offset = bqm.to_numpy_vectors(list(bqm.variables))[:3]
        return cls(bqm.vartype is dimod.SPIN, float(offset), *_pack(linear, *quadratic))

    @classmethod
    def of_matrix(cls, matrix: ArrayLike) -> "Terms":
        """The terms of z'Qz."""
        array = np.asarray(matrix)
        if array.ndim != 2 or array.shape[0] != array.shape[1]:
            raise ValueError(f"expected a square matrix or a model, not the shape {array.shape}")
        if np.iscomplexobj(array):
            raise ValueError("the matrix must be real")
        heads, tails = np.nonzero(array)
        return cls(False, 0.0, *_pack(np.zeros(len(array)), heads, tails, array[heads, tails]))

    def to_model(self, labels: Iterable[Hashable]) -> dimod.BinaryQuadraticModel:
        linear, quadratic = self._unpack()
        vartype = dimod.SPIN if self.spin else dimod.BINARY
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            linear, quadratic, self.offset, vartype, variable_order=list(labels)
        )

    def to_matrix(self) -> NDArray[np.float64]:
        """Upper triangular, for terms that the extension made."""
        linear, (heads, tails, weights) = self._unpack()
        matrix = np.diag(linear)
        matrix[heads, tails] = weights
        return matrix

    def _unpack(
        self,
    ) -> tuple[
        NDArray[np.float64], tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]
    ]:
        heads, tails = (np.frombuffer(ends, INDEX).astype(np.int64) for ends in self[3:5])
        linear, weights = (
            np.frombuffer(values, WEIGHT).astype(np.float64)
            for values in (self.linear, self.weights)
        )
        return linear, (heads, tails, weights)


def _pack(
    linear: ArrayLike, heads: ArrayLike, tails: ArrayLike, weights: ArrayLike
) -> tuple[bytes, bytes, bytes, bytes]:
    return (
        np.asarray(linear, WEIGHT).tobytes(),
        np.asarray(heads, INDEX).tobytes(),
        np.asarray(tails, INDEX).tobytes(),
        np.asarray(weights, WEIGHT).tobytes(),
    )
