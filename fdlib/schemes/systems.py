"""Several equations at once: stages, half steps, alternating sweeps and coupled fields.

Each kind of value is a *field*: u[i, n], a predictor v[i], or u[i + 1/2, n + 1/2]. Shifts commute,
so the equations are a matrix of polynomials in the shifts, and every field obeys the one equation
that its determinant gives. That is the equation which `Scheme` analyses. Its factors G are the
eigenvalues of the amplification matrix.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

from .fourier import with_half_angles
from .named import WeightTable
from .notation import chi, phi, psi
from .reading import UndecidedError, formula_of, index_letters, linear_terms, space_first

MOST_EQUATIONS = 12


@dataclass(frozen=True)
class System:
    """Equations that each equal zero, and that together advance `period` steps.

    A term's key is (equation, field, offsets in space..., level). The offsets may be fractions,
    and the level counts whole periods.
    """

    terms: WeightTable
    fields: tuple[sp.Indexed, ...]
    period: int = 1

    def span(self, field: int) -> range:
        """Return the levels at which a field is used, from the newest to the oldest."""
        levels = [key[-1] for key in self.terms if key[1] == field]
        return range(max(levels), min(levels) - 1, -1)

    @property
    def carried(self) -> list[sp.Indexed]:
        """The fields that one step hands to the next. The others are stages."""
        return [node for k, node in enumerate(self.fields) if len(self.span(k)) > 1]

    def remarks(self) -> Iterator[str]:
        """Say what became of the equations."""
        carried = self.carried or self.fields
        if stages := [node for node in self.fields if node not in carried]:
            yield f"the equation shown is left on eliminating {', '.join(map(str, stages))}"
        if len(carried) > 1:
            yield f"each of {', '.join(map(str, carried))} obeys the equation shown"
        if self.period > 1:
            yield f"the equations take turns, in a cycle of {self.period} steps"


def read_system(
    equations: Sequence[object], time: object, declared: Iterable[str]
) -> tuple[System, tuple[sp.Expr, ...], bool]:
    """Return the system, its main unknown with its indices (time last), and if there is a time."""
    if not 0 < len(equations) <= MOST_EQUATIONS:
        raise ValueError(f"A list needs 1 to {MOST_EQUATIONS} equations, not {len(equations)}.")
    formulas = list(map(formula_of, equations))
    nodes = [node for f in formulas for node in sorted(f.atoms(sp.Indexed), key=str)]
    model = max(nodes, key=lambda node: len(node.indices))
    indices = index_letters(model)
    rows = [linear_terms(formula, indices) for formula in formulas]
    letters = sp.Tuple(*(weight for row in rows for weight in row.values())).free_symbols
    order, timed = space_first(model, time, letters, declared, alike=False)
    axes = [indices[k] for k in order]
    places = {node: _place(node, indices, axes, timed) for node in nodes}

    def field(node: sp.Indexed, period: int) -> sp.Indexed:
        *shifts, level = places[node]
        first = dict(zip(axes, [*(k % 1 for k in shifts), level % period], strict=False))
        return node.base[tuple(x + first[x] for x in index_letters(node))]

    for period in range(1, len(rows) + 1):
        fields = tuple(dict.fromkeys(field(node, period) for node in nodes))
        if len(fields) == len(rows):
            break
    else:
        kinds = list(dict.fromkeys(str(field(node, 1)) for node in nodes))
        raise ValueError(
            f"The list has {len(rows)} equation(s) for the values {', '.join(kinds)}, but each "
            "kind of value needs one. Leave sources out."
        )
    terms: WeightTable = {}
    for number, row in enumerate(rows):
        for node, weight in row.items():
            *shifts, level = places[node]
            key = number, fields.index(field(node, period)), *shifts, int(level // period)
            terms[key] = terms.get(key, 0) + weight
    system = System(terms, fields, period)
    newest = max(range(len(fields)), key=lambda k: (len(system.span(k)) > 1, system.span(k)[0]))
    return system, (fields[newest].base, *axes), timed


def _place(
    node: sp.Indexed, indices: list[sp.Symbol], axes: list[sp.Symbol], timed: bool
) -> tuple[sp.Rational, ...]:
    """Return a value's offsets, with the level last. A stage may leave its level out."""
    own = index_letters(node)
    if own != indices and not (timed and own == axes[:-1]):
        raise ValueError(
            f"{node} needs the indices {', '.join(map(str, indices))} in this order, each shifted "
            "by a number. Only a stage may leave out the time index."
        )
    shifts = {x: given - x for x, given in zip(own, node.indices, strict=True)}
    return *(shifts.get(x, sp.S.Zero) for x in axes), *[sp.S.Zero] * (not timed)


def eliminate(system: System, timed: bool) -> WeightTable:
    """Return the weights of the simplest equation that every field obeys."""
    size, count = len(system.fields), len(next(iter(system.terms))) - 2
    shifts = [sp.Dummy() for _ in range(count)]
    entries = [sp.S.Zero] * size**2
    for row in range(size):
        own = {key: sp.together(w) for key, w in system.terms.items() if key[0] == row}
        below = sp.lcm([sp.denom(weight) for weight in own.values()])
        lowest = [min(math.floor(key[2 + k]) for key in own) for k in range(count)]
        for (_, field, *place), weight in own.items():
            powers = (math.floor(k) - low for k, low in zip(place, lowest, strict=True))
            shift = math.prod(map(pow, shifts, powers))
            entries[row * size + field] += sp.cancel(weight * below) * shift
    ring, (G, *cells) = sp.sring([shifts[-1], *entries])
    grid = [cells[k : k + size] for k in range(0, size**2, size)]
    matrix = DomainMatrix(grid, (size, size), ring.to_domain())
    found: PolyElement = matrix.det()
    if not found or (timed and found.degree(G) == found.tail_degree(G)):
        raise ValueError(
            "The equations do not determine a new level from the old ones. Does one repeat "
            "another? If they take turns, write the second from the level n + 1 to n + 2."
        )
    if len(system.carried) > 1:
        found = found.exquo(G ** found.tail_degree(G))
        if found.gcd(found.diff(G)).degree(G) > 0:  # like fields, which one factor can speak for
            shared = found
            for minor in matrix.adjugate().to_list_flat():
                shared = shared.gcd(minor)
            found = found.exquo(shared)
        moving, rest = divmod(found, G - 1)  # G = 1 is a part of the fields that never changes
        found = moving if not rest and moving.degree(G) > 0 else found
    table = dict(sp.Poly(found.as_expr(), *shifts).terms())
    newest = max(key[-1] for key in table)
    reaches = zip(*(key[:-1] for key in table if key[-1] == newest), strict=True)
    centre = [(min(reach) + max(reach)) // 2 for reach in reaches]
    return {
        (*map(int.__sub__, key, centre), 1 + system.period * (key[-1] - newest)): weight
        for key, weight in table.items()
    }


def amplification_matrix(system: System) -> sp.Matrix:
    """Return the matrix that takes the amplitudes of one wave through one period."""
    size, ndim = len(system.fields), len(next(iter(system.terms))) - 3
    spans = [system.span(field) for field in range(size)]
    state = [(field, level) for field, span in enumerate(spans) for level in span[1:]]
    columns = [(field, span[0]) for field, span in enumerate(spans)] + state
    parts = math.lcm(*(sp.S(k).q for key in system.terms for k in key[2:-1]))
    turns = [sp.Dummy() for _ in range(ndim)]  # each is exp(iφ/parts)
    whole = sp.zeros(size, len(columns))
    for (row, field, *shifts, level), weight in system.terms.items():
        late = min(spans[key[1]][0] - key[-1] for key in system.terms if key[0] == row)
        wave = math.prod(z ** (k * parts) for z, k in zip(turns, shifts, strict=True))
        whole[row, columns.index((field, level + late))] += weight * wave
    new, old = whole[:, :size], whole[:, size:]
    if (determinant := sp.cancel(new.det(method="berkowitz"))) == 0:
        raise UndecidedError("The equations do not give the newest value of each field at once.")
    values = (-new.adjugate() * old / determinant).col_join(sp.eye(len(state)))
    step = values[[columns.index((field, level + 1)) for field, level in state], :]

    def in_angles(entry: sp.Expr) -> sp.Expr:
        above, below = (sp.Poly(side, *turns) for side in sp.fraction(sp.cancel(entry)))
        centre = [sp.S(min(k) + max(k)) / 2 for k in zip(*below.monoms(), strict=True)]
        sides = [sp.S.Zero, sp.S.Zero]
        for k, side in enumerate((above, below)):
            for powers, weight in side.terms():
                each = zip(powers, centre, (phi, psi, chi), strict=False)
                angle = sum((power - middle) * name for power, middle, name in each) / parts
                sides[k] += weight * (sp.cos(angle) + sp.I * sp.sin(angle))
        above, below = (sp.expand(side) for side in sides)
        if not below.has(phi, psi, chi):
            return with_half_angles(sp.expand(above / below))
        return with_half_angles(above) / with_half_angles(below)

    return step.applyfunc(in_angles)
