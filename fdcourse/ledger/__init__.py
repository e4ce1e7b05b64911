"""The ledger of the results that the course texts print, and the call that checks them.

The entries are in the TOML files beside this one, one file per chapter.
"""

from collections.abc import Mapping
from typing import Any

from fdlib.messages import nearest

from .entries import Entry, entries
from .report import Comparison, Report

__all__ = ["Entry", "entries", "unverified", "verify"]

_verified: set[str] = set()


def verify(name: str | Mapping[str, Any], computed: Any = None) -> Report:
    """Show printed and computed values side by side, and raise if they disagree.

    Where the ledger knows the print to be wrong, the computed values must match its right ones.

    Parameters
    ----------
    name, computed
        The name of a ledger entry and our values for it; or one dict of several such pairs.

    Examples
    --------
    >>> verify("rod-r", 1.4129e-5 * 3 / 0.01**2)
    Parabolic notes, sections 2-1 to 2-3: Diffusion number r of the steel rod: agrees
    """
    results = dict(name) if isinstance(name, Mapping) else {name: computed}
    ledger = entries()
    for key in results:
        if key not in ledger:
            raise KeyError(f"The ledger has no entry {key!r}.{nearest(key, ledger)}")
    report = Report([Comparison(ledger[key], values) for key, values in results.items()])
    if failures := [line for item in report.comparisons for line in item.failures()]:
        raise AssertionError("A printed result is not reproduced.\n" + "\n".join(failures))
    _verified.update(results)
    return report


def unverified(chapter: int) -> list[str]:
    """Return the entries of a chapter that this process has not verified yet."""
    return [e.name for e in entries().values() if e.chapter == chapter and e.name not in _verified]
