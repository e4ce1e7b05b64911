"""The equation decides what its letters mean.

A letter's name is only the first guess. If the scheme then stands for no PDE, or for one with no
derivative in space, other readings are tried in turn.
"""

import itertools
from collections.abc import Iterator, Mapping
from contextlib import suppress

import sympy as sp

from . import notation
from .named import WeightTable, space_dimensions
from .reading import UndecidedError, normalise, replaced, symbols_of
from .symbol_meanings import BETA, BETA_Z, DT, DX, MEANINGS, ROLES, STEPS, Names, R, V, role_by_name
from .taylor import SPACE, Expansion

HIGHEST_RANK = 6
WORDS = {"a": "the diffusivity", "V": "the velocity", "V_y": "the velocity along y"}
WORDS |= {"V_z": "the velocity along z"}


def interpret(
    table: WeightTable, declared: Mapping[str, object], timed: bool, coupled: bool
) -> tuple[dict[sp.Symbol, sp.Expr], Names]:
    """Return the mesh ratios to write out, such as λ = Δt/Δx, and the other letters' roles."""
    ratios: dict[sp.Symbol, sp.Expr] = {}
    while True:
        by_name = Names.find(symbols_of(table), declared, timed, space_dimensions(table))
        physical, order = _in_steps(table, by_name)
        if not order:
            return ratios, by_name
        if not (ratio := by_name.mesh_ratio(physical, order)):
            break
        table, ratios = replaced(table, ratio), ratios | ratio
    usual = _by_effect(table, by_name, declared)
    with suppress(UndecidedError):  # a reading that cannot be tested is kept
        if coupled and R in by_name.typed and by_name.typed[R] in usual.typed:  # r has no role
            # In a product of fields, the r of a second difference is not where `by_effect` looks.
            kept = {role: s for role, s in usual.typed.items() if s != by_name.typed[R]}
            if _makes_sense(table, diffusing := Names(kept | {R: by_name.typed[R]})):
                return ratios, diffusing
        if symbols_of(table) and not _makes_sense(table, usual):
            for other in _other_readings(table, by_name, declared):
                with suppress(ValueError):
                    if _makes_sense(table, other):
                        return ratios, other
    return ratios, usual


def _in_steps(table: WeightTable, names: Names) -> tuple[WeightTable, int]:
    inward = {key: names.inward(weight) for key, weight in table.items()}
    return normalise(replaced(inward, names.meanings))


def _by_effect(table: WeightTable, names: Names, declared: Mapping[str, object]) -> Names:
    physical, order = _in_steps(table, names)
    typed = names.by_effect(physical, order, declared.values()).typed
    speed = next((s for s in symbols_of(physical) if s.name == "c"), notation.c)
    if order == 2 and speed not in typed.values():  # a wave's speed is called c
        typed.setdefault(V, speed)
    return Names(typed)


def _makes_sense(table: WeightTable, names: Names) -> bool:
    """Tell whether the scheme, so read, tends to a PDE that has a derivative in space."""
    expansion = Expansion(*_in_steps(table, names), 0)
    return not expansion.blows_up and expansion.pde.has(*SPACE)


def _other_readings(
    table: WeightTable, by_name: Names, declared: Mapping[str, object]
) -> Iterator[Names]:
    """Yield readings in which ever more letters lose the meaning of their names."""
    yield by_name
    doubtful = [
        s for r, s in by_name.typed.items() if r not in STEPS and s not in declared.values()
    ]
    for count in range(len(doubtful) + 1):
        for freed in itertools.combinations(doubtful, count):
            kept = {role: s for role, s in by_name.typed.items() if s not in freed}
            with suppress(ValueError):
                typed = _by_effect(table, Names(kept), declared).typed
                names = Names(typed | {s: s for s in freed if s not in typed.values()})
                yield names
                yield _with_own_numbers(table, names)


def _with_own_numbers(table: WeightTable, names: Names) -> Names:
    """Give each free letter the steps that make its term one of the PDE: ν δ³u has ν = bΔt/Δx³."""
    physical, order = _in_steps(table, names)
    symbols = symbols_of(physical)
    taken = {s.name for s in symbols_of(table)}
    spare = (n for k in itertools.count() if (n := f"b_{k}" if k else "b") not in taken)
    places = itertools.product(
        range(HIGHEST_RANK + 1), range(order), range(space_dimensions(table))
    )
    found: dict[sp.Symbol, tuple[sp.Symbol, sp.Expr]] = {}
    for q, s, axis in sorted(places, key=lambda place: place[0] + place[1]):
        moment = sum(w * key[axis] ** q * key[-1] ** s for key, w in physical.items())
        for term in sp.Add.make_args(sp.expand(moment)):
            letter, power = term.as_independent(*symbols, as_Add=False)[1].as_base_exp()
            if letter in symbols - {*ROLES.values(), *found} and power.is_Integer and power > 0:
                step = STEPS[axis] if STEPS[axis] in symbols else DX
                if q % power == 0 and (order - s) % power == 0:
                    steps = DT ** ((order - s) / power) / step ** (q / power)
                    found[letter] = sp.Symbol(next(spare)), steps
    return Names(names.typed, found)


def remarks(
    letters: set[sp.Symbol], ratios: Mapping[sp.Symbol, sp.Expr], names: Names, given: set[object]
) -> Iterator[str]:
    """Say how each letter was read that could have been read otherwise."""
    roles = {symbol: role for role, symbol in names.typed.items() if role != symbol}
    constants = []
    for letter in sorted(letters - given, key=str):
        role = roles.get(letter)
        if letter in ratios:
            yield f"{letter} is {ratios[letter]}"
        elif letter in names.numbers:
            yield f"{letter} is {names.outward(names.meanings[letter])}"
        elif role is None and letter.name in ("theta", "θ"):
            continue
        elif role is None:
            constants.append(str(letter))
        elif role == role_by_name(letter) and role not in (BETA, BETA_Z) and letter.name != "h":
            continue
        elif role in MEANINGS:
            yield f"{letter} is {names.outward(MEANINGS[role])}"
        elif letter.name != "c":
            yield f"{letter} is {WORDS.get(role.name, role.name)}"
    if constants:
        kind = "is a constant" if len(constants) == 1 else "are constants"
        yield f"{', '.join(constants)} {kind}, whatever the steps"
