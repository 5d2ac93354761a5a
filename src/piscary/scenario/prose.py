"""Small helpers for sentences that are built from data."""

from collections.abc import Iterable


def listed(items: Iterable[str], last: str = "and") -> str:
    """``a``, ``a and b``, or ``a, b and c``."""
    *others, final = list(items) or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def counted(count: int, noun: str) -> str:
    """``1 year`` or ``30 years``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"
