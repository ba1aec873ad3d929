"""Argument checks whose messages name the argument."""

import numbers
from typing import SupportsIndex

SEEDS = 2**64


def check_integer(name: str, value: object, lowest: int, highest: int = 2**32 - 1) -> None:
    """Passes None, which stands for the default."""
    if value is None:
        return
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not lowest <= int(value) <= highest:
        raise ValueError(f"{name} must be from {lowest} to {highest}, not {value}")


def check_number(name: str, value: object) -> None:
    """Passes None, which stands for the default."""
    if value is not None and not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")


def check_time_limit(seconds: float | None) -> None:
    """Passes None, which stands for no limit."""
    check_number("time_limit", seconds)
    if seconds is not None and not 0 < seconds <= 1e9:
        raise ValueError(f"time_limit must be above 0 and up to 1e9 seconds, not {seconds}")
