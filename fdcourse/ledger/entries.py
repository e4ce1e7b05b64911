"""Reading the ledger, and the tolerance that follows from the way a value is printed."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

TEXTS = {
    "messaoudi": "Messaoudi",
    "parabolic": "Parabolic notes",
    "cuvelier": "Cuvelier",
    "ramadane": "Ramadane",
    "wielgosz": "Wielgosz, Peseux and Lecointe",
}
#: How a result that differs from ours is described, and how its note begins.
VERDICTS = {"misprint": "Misprint", "qualified": "A qualification", "scan": "Lost in scanning"}
ROUND_OFF = 1e-9  # relative room for our own arithmetic, where the print is exact


@dataclass(frozen=True)
class Entry:
    """One printed result. `docs/writing-a-chapter.md` describes the fields."""

    name: str
    chapter: int
    text: str
    where: str
    what: str
    printed: Any = None
    claim: str = ""
    right: Any = None
    labels: tuple[str, ...] = ()
    note: str = ""
    verdict: str = "misprint"
    chopped: bool = False
    tolerance: float | None = None
    reason: str = ""

    def __post_init__(self) -> None:
        leaves = [leaf for _, leaf in walk(self.expected)]
        faults = {
            f"its text is none of {', '.join(TEXTS)}": self.text not in TEXTS,
            "it has neither printed values nor a claim": self.printed is None and not self.claim,
            "it has nothing to compare with": self.expected is None,
            "a misprint needs a note": self.misprint and not self.note,
            f"its verdict is none of {', '.join(VERDICTS)}": self.verdict not in VERDICTS,
            "a tolerance needs its reason": self.tolerance is not None and not self.reason,
            "decimals must be quoted, to keep their digits": float in map(type, leaves),
            "it needs one label per value": self.labels and len(self.labels) != len(leaves),
        }
        for fault, found in faults.items():
            if found:
                raise ValueError(f"Ledger entry {self.name!r} is malformed: {fault}.")

    @property
    def misprint(self) -> bool:
        """Whether the print is known to be wrong."""
        return self.right is not None

    @property
    def expected(self) -> Any:
        """The values that a computation must give."""
        return self.right if self.misprint else self.printed

    @property
    def source(self) -> str:
        """The work and the place in it."""
        return f"{TEXTS[self.text]}, {self.where}"

    def agrees(self, written: Any, computed: Any) -> bool:
        """Tell whether one computed value is what was written, to the digits written."""
        if isinstance(written, bool):
            return isinstance(computed, bool | np.bool_) and written == computed
        if isinstance(computed, str):
            return written == computed
        if not is_decimal(written):
            return _same_formula(written, computed, self.tolerance)
        try:
            gap = float(computed) - float(written)
        except TypeError:
            return False
        unit = 10.0 ** int(Decimal(written).as_tuple().exponent)
        slack = 1e-6 * unit  # so that 0.125 may be printed as 0.12 or as 0.13
        if self.tolerance is not None:
            return abs(gap) <= self.tolerance
        cut_off = self.chopped and 0 <= gap * np.sign(float(written)) < unit
        return bool(abs(gap) <= unit / 2 + slack or cut_off)


@cache
def entries() -> dict[str, Entry]:
    """Return every entry of the ledger by name, in the order of the chapters."""
    found: dict[str, Entry] = {}
    for path in sorted(files(__package__).iterdir(), key=lambda path: path.name):
        if path.name.endswith(".toml"):
            for name, fields in tomllib.loads(path.read_text(encoding="utf-8")).items():
                if name in found:
                    raise ValueError(f"Ledger entry {name!r} is in two files; keep one.")
                fields["labels"] = tuple(fields.get("labels", ()))
                found[name] = Entry(name, int(path.name[:2]), **fields)
    return found


def is_decimal(written: Any) -> bool:
    """Tell a rounded number, such as "0.622" or "1.6e-3", from an exact value or a formula."""
    return isinstance(written, str) and bool(re.fullmatch(r"-?\d+(\.\d*)?(e-?\d+)?", written))


def walk(values: Any, path: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Yield the place and the value of each item in nested lists, arrays, matrices and dicts."""
    if getattr(values, "is_Matrix", False):
        values = list(values) if values.cols == 1 else values.tolist()
    elif hasattr(values, "toarray"):
        values = values.toarray()
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, Mapping | list | tuple):
        for key, item in values.items() if isinstance(values, Mapping) else enumerate(values):
            yield from walk(item, (*path, key))
    else:
        yield path, values


def formula(written: Any) -> Any:
    """Read a formula of the ledger. Every name not called as a function is a plain symbol."""
    import sympy

    text = str(written)
    names = set(re.findall(r"\b[A-Za-z_]\w*\b(?!\()", text)) - {"pi", "oo", "I"}
    return sympy.parse_expr(text, {name: sympy.Symbol(name) for name in names})


def _same_formula(written: Any, computed: Any, tolerance: float | None) -> bool:
    import sympy

    ours, theirs = sympy.sympify(computed), formula(written)
    ours = ours.xreplace({symbol: sympy.Symbol(str(symbol)) for symbol in ours.free_symbols})
    if ours == theirs:
        return True
    gap = ours - theirs
    if gap.is_number:
        room = ROUND_OFF * max(1, abs(theirs)) if tolerance is None else tolerance
        return bool(gap.is_finite and abs(gap.evalf()) <= room)
    return bool(sympy.expand(gap) == 0 or sympy.simplify(gap) == 0)
