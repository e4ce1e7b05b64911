"""Which of a learner's letters are the steps, the diffusivity, the Courant number and so on.

Inside the analysis each role has a symbol that knows its sign. `Names` translates between these
symbols and the learner's, so that every result comes back in the symbols that were typed.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import sympy as sp

from .._guards.arguments import choice
from .named import WeightTable, space_dimensions

DX, DY, DT, A, R, RY, BETA = sp.symbols("dx dy dt a r r_y beta", positive=True, cls=sp.Dummy)
V, VY, C, CY, P = sp.symbols("V V_y C C_y P", real=True, cls=sp.Dummy)
C2 = sp.Dummy("C_squared", positive=True)  # a wave scheme often has one letter for it
DZ, RZ, BETA_Z = sp.symbols("dz r_z beta_z", positive=True, cls=sp.Dummy)
VZ, CZ = sp.symbols("V_z C_z", real=True, cls=sp.Dummy)
STEPS = (DX, DY, DZ, DT)
MEANINGS = {
    R: A * DT / DX**2,
    RY: A * DT / DY**2,
    C: V * DT / DX,
    C2: (V * DT / DX) ** 2,
    CY: VY * DT / DY,
    BETA: DX / DY,
    P: V * DX / A,
    RZ: A * DT / DZ**2,
    CZ: VZ * DT / DZ,
    BETA_Z: DX / DZ,
}
ROLES = {symbol.name: symbol for symbol in (*STEPS, A, V, VY, VZ, *MEANINGS)}
KEYWORDS = ROLES | {"diffusivity": A, "velocity": V, "speed": V}
SPELLINGS = {"h": DX, "r_x": R, "C_x": C, "V_x": V}
#: Roles that describe one term of the PDE. A letter is not given a role whose term has a letter.
FAMILIES = ({V, C, C2, P}, {A, R}, {VY, CY}, {RY}, {VZ, CZ}, {RZ})
#: The fewest space dimensions in which a name suggests its role.
DIMENSIONS = {BETA: 2} | dict.fromkeys((DZ, RZ, BETA_Z, VZ, CZ), 3)
Given = TypeVar("Given")


def role_by_name(symbol: sp.Symbol) -> sp.Symbol | None:
    """Return the role that a symbol's name suggests, or None. Δx and Delta_x count as dx."""
    name = re.sub(r"^\\?(?:[Δδ]|[Dd]elta)[ _{]*([xyzt])}?$", r"d\1", symbol.name)
    return ROLES.get(name) or SPELLINGS.get(name)


def check_sign(role: sp.Symbol, value: sp.Expr | float) -> None:
    """Refuse a step that is not positive, and a negative diffusivity or diffusion number."""
    size = sp.sympify(value)
    if (role in (*STEPS, A, R, RY, RZ, C2) and size.is_negative) or (
        role in STEPS and size.is_zero
    ):
        raise ValueError(f"{role.name} must be positive, but it is {value}.")


@dataclass(frozen=True)
class Names:
    """The learner's symbol for each role that has one."""

    typed: dict[sp.Symbol, sp.Symbol]
    #: Further dimensionless numbers, each as a coefficient and the steps that multiply it.
    numbers: dict[sp.Symbol, tuple[sp.Symbol, sp.Expr]] = field(default_factory=dict)

    @property
    def meanings(self) -> dict[sp.Symbol, sp.Expr]:
        """Each dimensionless number in terms of the coefficients and the steps."""
        return MEANINGS | {letter: b * steps for letter, (b, steps) in self.numbers.items()}

    @classmethod
    def find(
        cls, symbols: Iterable[sp.Symbol], declared: Mapping[str, object], timed: bool, ndim: int
    ) -> "Names":
        """Give each symbol the role declared for it, or else the one that its name suggests."""
        typed = {}
        for word, symbol in declared.items():
            role = KEYWORDS[choice("keyword", word, KEYWORDS)]
            if not isinstance(symbol, sp.Symbol):
                raise TypeError(
                    f"{word}= names the symbol that plays this role, so it cannot be {symbol!r}. "
                    f"To give a value, write Scheme(...).subs({word}=...)."
                )
            typed[role] = symbol
        named = sorted(symbols, key=lambda symbol: (symbol.name not in ROLES, symbol.name))
        in_time = {DT, R, RY, RZ, C, C2, CY, CZ}
        for symbol in named:
            role = role_by_name(symbol)
            if DIMENSIONS.get(role, 1) > ndim:
                continue
            if role and symbol not in typed.values() and (timed or role not in in_time):
                typed.setdefault(role, symbol)
        if timed and DX in typed and not in_time & set(typed):  # Δt may be called τ or k
            for symbol in sorted(named, key=lambda symbol: symbol.name == "k"):
                if symbol.name in ("tau", "τ", "k") and symbol not in typed.values():
                    typed.setdefault(DT, symbol)
        return cls(typed)

    def _moment(self, table: WeightTable, axis: int, power: int) -> sp.Expr:
        """Return Σ k·weight or Σ k²·weight/2, in the learner's letters."""
        total = sp.S(sum(w * key[axis] ** power for key, w in table.items())) / power
        total = total.xreplace({A: R * DX**2 / DT}) if R in self.typed else total
        return sp.expand(self.outward(total))

    def mesh_ratio(self, table: WeightTable, time_order: int) -> dict[sp.Symbol, sp.Expr]:
        """Return the meaning of a λ or a μ that a coefficient multiplies: Δt/Δx in aλ, say."""
        places = [(1, 1), (2, 2)] if time_order == 1 else [(2, 1)]
        for power, steps in places:
            for term in sp.Add.make_args(self._moment(table, 0, power)):
                letters = term.free_symbols - {s for r, s in self.typed.items() if r != A}
                ratios = [s for s in letters if s.name in ("lambda", "lam", "λ", "mu", "μ")]
                product = sp.Mul(*letters) ** time_order
                if (len(letters), len(ratios)) == (2, 1) and term in (product, -product):
                    return {ratios[0]: self.outward(DT / DX**steps)}
        return {}

    def by_effect(
        self, table: WeightTable, time_order: int, declared: Iterable[sp.Symbol]
    ) -> "Names":
        """Return these names, with a role for each further letter that acts as one.

        By Taylor's formula Σ k·weight is C, and -Σ k²·weight/2 is r (C² for a wave). A letter
        that stands there is that number, be it called λ, D or ν; and likewise for V and a.
        """
        typed, moment = dict(self.typed), partial(self._moment, table)
        spreads = sp.Tuple(*(moment(axis, 2) for axis in range(space_dimensions(table))))
        for role in A, R:  # an a or an r outside the second differences is a plain parameter
            if role in typed and typed[role] not in {*declared, *spreads.free_symbols}:
                del typed[role]

        # Each role, with the sum in which it stands, and its factor there.
        drift, spread = moment(0, 1), -spreads[0]
        places = {V: (drift, DT / DX), C: (drift, 1), A: (spread, DT / DX**2), R: (spread, 1)}
        if time_order == 2:
            places = {V: (spread, DT / DX), C: (spread, 1), C2: (spread, 1)}
        elif time_order == 1:
            across = [(1, VY, CY, RY), (2, VZ, CZ, RZ)][: space_dimensions(table) - 1]
            for axis, velocity, courant, number in across:
                places[velocity] = moment(axis, 1), DT / STEPS[axis]
                places |= {courant: (moment(axis, 1), 1), number: (-moment(axis, 2), 1)}
        # The letters a and r may be a velocity and a Courant number, as they are in some books.
        assigned = {*declared, *(symbol for role, symbol in typed.items() if role not in (A, R))}
        for role, (total, factor) in places.items():
            if any(role in family and family & set(typed) for family in FAMILIES):
                continue
            for letter in sorted(total.free_symbols - assigned, key=str):
                own = self.outward(letter * factor) ** (1 if role == C2 else time_order)
                in_use = role in (RY, RZ) and letter in typed.values()
                if not in_use and not sp.expand(total - own).has(letter):
                    typed = {r: s for r, s in typed.items() if s != letter} | {role: letter}
                    assigned.add(letter)
                    break
        # A letter that lost its role maps to itself, so that `outward` knows its name is taken.
        return Names(typed | {s: s for s in self.typed.values() if s not in typed.values()})

    def dimensionless(self, table: WeightTable, time_order: int) -> WeightTable:
        """Rewrite weights with r, C and β in place of the coefficients and the steps."""
        if time_order:
            courant = sp.sqrt(C2) if C2 in self.typed else C
            rules = {A: R * DX**2 / DT, V: courant * DX / DT, VY: CY * DY / DT}
            rules[VZ] = CZ * DZ / DT
            rules |= {b: letter / steps for letter, (b, steps) in self.numbers.items()}
        else:  # a steady scheme shows P and β only if they were typed
            rules = {V: P * A / DX} if P in self.typed else {}
        aspect = {
            step: DX / (sp.sqrt(number / R) if number in self.typed else ratio)
            for step, number, ratio in ((DY, RY, BETA), (DZ, RZ, BETA_Z))
            if time_order or ratio in self.typed
        }
        return {key: w.xreplace(rules).xreplace(aspect) for key, w in table.items()}

    def including(self, formula: sp.Expr, ndim: int) -> "Names":
        """Return these names, with those that a further formula brings in."""
        fresh = formula.free_symbols - set(self.typed.values())
        return Names(Names.find(fresh, {}, True, ndim).typed | self.typed, self.numbers)

    def inward(self, formula: sp.Expr) -> sp.Expr:
        """Return a formula of the learner's in the symbols of the analysis."""
        named = {symbol.name: role for role, symbol in self.typed.items()}
        formula = sp.sympify(formula)
        return formula.xreplace({s: named[s.name] for s in formula.free_symbols if s.name in named})

    def outward(self, formula: sp.Expr) -> sp.Expr:
        """Return a result in the learner's symbols, or in plain ones where none was typed."""
        taken = {symbol.name for symbol in self.typed.values()}  # if a is V, call diffusivity a_0
        plain = {role: sp.Symbol(f"{n}_0" if n in taken else n) for n, role in ROLES.items()}
        return sp.sympify(formula).xreplace(plain | self.typed)

    def values(self, given: Mapping[str, Given], others: set[sp.Symbol]) -> dict[sp.Symbol, Given]:
        """Key the values by their symbols: those with a role, or the other parameters."""
        known = KEYWORDS | {symbol.name: role for role, symbol in self.typed.items()}
        known |= {symbol.name: symbol for symbol in {*others, *self.numbers} - {*ROLES.values()}}
        return {known[choice("parameter", name, known)]: value for name, value in given.items()}
