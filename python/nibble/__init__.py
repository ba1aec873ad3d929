"""Solve QUBO and Ising problems on an annealer that stores 4, 8 or 16 bits per coupling.

>>> from nibble import NibbleSampler
>>> samples = NibbleSampler().sample_qubo({(0, 0): 0.8, (0, 1): -1.5, (1, 1): -1000}, bits=4)
>>> print(samples.first.energy)
-1000.7
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import VERSION

__all__ = ["NibbleSampler", "RangeReductionComposite", "reduce_dynamic_range"]
__version__ = VERSION

if TYPE_CHECKING:
    from ._reduce import RangeReductionComposite, reduce_dynamic_range
    from ._sampler import NibbleSampler
else:
    # Imported on first use, so that the `nibble` command does not wait for dimod and numpy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'nibble' has no attribute {name!r}")
        module = "._sampler" if name == "NibbleSampler" else "._reduce"
        return getattr(import_module(module, __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
