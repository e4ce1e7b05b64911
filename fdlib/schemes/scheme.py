"""A difference equation that analyses itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .._guards.arguments import broadcastable, real_array, suggests_keywords
from ..boundary import Conditions
from ..datatypes import Array, Numbers
from . import fourier, notation, report
from .accuracy import Accuracy
from .matrices import MatrixForm, matrix_form
from .named import WeightTable
from .reaction import pde_grows, rates, without_reaction
from .reading import UndecidedError, exact, replaced, symbols_of, tidy
from .stability import Stability
from .symbol_meanings import DT, DX, DY, STEPS
from .systems import System, amplification_matrix
from .taylor import T, X, modified

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Scheme(Accuracy):
    """A linear difference equation with constant coefficients, written in SymPy.

    Everything that it tells you is derived from the equation. In a notebook it shows its analysis.

    Parameters
    ----------
    equation
        ``sympy.Eq(left, right)``, or a formula that equals zero, in values such as u[i + 1, n],
        u[i, j, k, n], u[i] or u[i, j]. Its weights may be complex.

        A list of equations may hold stages such as v[i], half steps such as u[i, n + 1/2], sweeps
        that take turns (to n + 1, then to n + 2), and several fields, on staggered nodes if need
        be. It is reduced to the one equation that every field obeys, and the weights, the PDE and
        the orders are that equation's. A driver runs it if one field takes the same step each
        time, and applies the boundary conditions to that field, not to the stages.

        Symbols are recognised by name: the steps dx, dy, dz and dt, the diffusivity a, the
        velocity V (c for a wave), r = a dt/dx², C = V dt/dx, P = V dx/a, beta = dx/dy,
        beta_z = dx/dz, and along the other axes r_y, V_y, C_y, r_z, V_z and C_z. Another letter,
        such as λ, D or ν, is recognised by its place, if it stands where a, V, r, C or a wave's C²
        would. A λ or a μ that multiplies the velocity is dt/dx, and one that multiplies the
        diffusivity dt/dx². Any other symbol is a parameter that does not depend on the steps.
        If the scheme so read would stand for no PDE, the equation decides: the ν of ν δ³u is then
        b dt/dx³. The attribute `reading` states each choice that was made.
    name
        A title for displays.
    time
        The time index, if it is not n.
    **roles
        Your own symbols for those above, as in ``dx=h, dy=k`` or ``r=lam``.

    Examples
    --------
    >>> from fdlib.schemes.notation import u, i, n, r
    >>> average = r * u[i - 1, n] + (1 - 2 * r) * u[i, n] + r * u[i + 1, n]
    >>> scheme = Scheme(sp.Eq(u[i, n + 1], average))
    >>> scheme.order, scheme.order_when(r=1 / 6)
    ({'dt': 1, 'dx': 2}, 4)
    >>> scheme.amplification
    -4*r*sin(phi/2)**2 + 1
    >>> scheme.stability
    Stable if r <= 1/2

    MacCormack's predictor and corrector:

    >>> from fdlib.schemes.notation import C
    >>> v = sp.IndexedBase("v")
    >>> predictor = sp.Eq(v[i], u[i, n] - C * (u[i + 1, n] - u[i, n]))
    >>> corrector = sp.Eq(u[i, n + 1], (u[i, n] + v[i] - C * (v[i] - v[i - 1])) / 2)
    >>> both = Scheme([predictor, corrector])
    >>> both.order, both.stability
    ({'dt': 2, 'dx': 2}, Stable if |C| <= 1)
    """

    def __repr__(self) -> str:
        return f"Scheme({self.equation.lhs} = {self.equation.rhs})"

    def _repr_markdown_(self) -> str:
        return report.markdown(self)

    @property
    def characteristic(self) -> sp.Expr:
        """The polynomial in G whose roots multiply, at each step, the wave of phase angle phi."""
        self._needs_time("amplification factor")
        levels = enumerate(fourier.coefficients(self._weights))
        return self._names.outward(
            sum(fourier.with_half_angles(c) * notation.G**k for k, c in levels)
        )

    @property
    def amplification(self) -> sp.Expr:
        """The factor G of a two-level scheme, for the phase angles phi, psi and chi."""
        self._needs_time("amplification factor")
        if self.levels > 2:
            raise ValueError(
                f"A scheme of {self.levels} levels has {self.levels - 1} factors for each wave. "
                "See characteristic for their polynomial, roots for their values, and "
                "amplification_matrix."
            )
        old, new = fourier.coefficients(self._weights)
        return self._names.outward(fourier.with_half_angles(-old) / fourier.with_half_angles(new))

    @property
    def amplification_matrix(self) -> sp.Matrix:
        """The matrix by which one step multiplies the amplitudes of a wave. Its eigenvalues are G.

        Its rows are the fields, in the order of their first equations and then of their names,
        each from its newest level to its oldest. Stages have none. For equations that take turns,
        it is the matrix of a whole cycle.
        """
        self._needs_time("amplification matrix")
        if self._system:
            terms = replaced(self._system.terms, self._names.meanings)
            system = replace(self._system, terms=self._names.dimensionless(terms, self.time_order))
        else:
            base, *indices = self.unknown
            terms = {(0, 0, *key): weight for key, weight in self._weights.items()}
            system = System(terms, (base[tuple(indices)],))
        return self._names.outward(amplification_matrix(system))

    @cached_property
    def stability(self) -> Stability:
        """The condition for |G| ≤ 1 at every phase angle, with no repeated root on |G| = 1.

        A PDE of order 2 in time has solutions that grow like t, so its roots may be double.
        The same holds for a system: on the very edge of its condition, a wave may grow like n.
        """
        self._needs_time("stability condition")
        return Stability([(self._weights, self.time_order)], self._names)

    def is_stable(self, **values: Numbers) -> bool:
        """Tell whether the scheme is stable for these values, exactly wherever it can.

        Where a reaction term makes the PDE itself grow, |G| may be 1 + O(Δt).
        """
        table, factors = self._weights, rates(self._weights, self.time_order)
        table = without_reaction(table) if pde_grows(factors) else table
        given = self._checked_values(values, single=True, table=table)
        numbers = {s: exact(s.name, float(v)) for s, v in given.items()}
        if pde_grows([sp.S(factor.xreplace(numbers)) for factor in factors]):
            table = without_reaction(table)
        table = tidy(replaced(table, numbers))
        if max((key[-1] for key in table), default=0) < 1:
            return False
        verdict = Stability([(table, self.time_order)], self._names).condition
        if verdict is None:
            return bool(fourier.growth(table, {}, self.ndim) <= 1 + fourier.SLACK)
        return bool(verdict)

    def _checked_values(
        self,
        values: Mapping[str, object],
        single: bool = False,
        table: WeightTable | None = None,
        **angles: Array,
    ) -> fourier.Values:
        """Return the value of each symbol of the weights, checked against the angles' shapes."""
        self._needs_time("amplification factor")
        given = {
            symbol: real_array(symbol.name, value)
            for symbol, value in self._names.values(values, self._symbols).items()
        }
        for symbol, value in given.items():
            if single and value.ndim:
                raise TypeError(f"{symbol.name} must be one number. For arrays, use growth.")
            if symbol in STEPS and (value <= 0).any():
                raise ValueError(f"{symbol.name} must be positive, but it is {value}.")
        broadcastable(angles | {symbol.name: value for symbol, value in given.items()})
        table = table or self._weights
        needed = symbols_of(table) - set(given)
        for symbol, meaning in self._names.meanings.items():
            if symbol in needed and meaning.free_symbols <= set(given):
                given[symbol] = np.asarray(sp.lambdify([*given], meaning, "numpy")(*given.values()))
        self._require(table.values(), given)
        return given

    def roots(
        self, phi: Numbers, psi: Numbers = 0.0, chi: Numbers = 0.0, /, **values: Numbers
    ) -> Array:
        """Return the factors G of the wave phi, as complex numbers along a last axis.

        psi and chi are the phase angles along y and z.
        """
        angles = [real_array("phi", phi), real_array("psi", psi), real_array("chi", chi)]
        given = self._checked_values(values, phi=angles[0], psi=angles[1], chi=angles[2])
        return fourier.roots(self._weights, given, angles[: self.ndim])

    def growth(self, **values: Numbers) -> Array:
        """Return the largest |G| over all waves. Arrays of values broadcast, and give a map."""
        return fourier.growth(self._weights, self._checked_values(values), self.ndim)[()]

    @cached_property
    def _exact_rate(self) -> sp.Expr:
        """(Δt T)^m for the PDE, in r and C, with X standing for iφ."""
        self._needs_time("amplitude or phase error")
        rest = sp.expand(T**self.time_order - self._expansion.pde)
        if self.ndim > 1 or self.time_order > 2 or rest.has(T) or not self.is_consistent:
            raise UndecidedError(
                "Amplitude and phase errors need a consistent 1-D scheme with one time derivative. "
                "See roots for the factors themselves."
            )
        rate = rest.subs(X, X / DX) * DT**self.time_order
        return self._dimensionless({(): rate}).get((), sp.S.Zero)

    def _exact_exponent(self, angle: Array, given: fourier.Values) -> Array:
        """Return the logarithm of the factor by which the PDE multiplies a wave in one step."""
        self._require([self._exact_rate.subs(X, 1)], given)
        function = sp.lambdify([X, *given], self._exact_rate, "numpy")
        rate = function(1j * angle, *given.values()) + 0j * angle
        return rate if self.time_order == 1 else -1j * np.sqrt(-rate) * np.sign(angle)

    def exact_amplification(self, phi: Numbers, /, **values: Numbers) -> Array:
        """Return the factor by which the PDE itself multiplies the wave phi in one step.

        An equation of order 2 in time has two. This is that of the wave that travels to the right.
        """
        angle = real_array("phi", phi)
        return np.exp(self._exact_exponent(angle, self._checked_values(values, phi=angle)))[()]

    def dispersion(self, phi: Numbers, /, **values: Numbers) -> tuple[Array, Array]:
        """Return the amplitude after one step and the speed of a wave, each over the exact one.

        The speed is NaN if the exact wave stands still.
        """
        angle = real_array("phi", phi)
        given = self._checked_values(values, phi=angle)
        angle = np.where(angle == 0, 1e-4, angle)  # the limit of a long wave
        rate = self._exact_exponent(angle, given)
        found = fourier.principal_root(self._weights, given, angle, rate)
        speed = found.imag / np.where(rate.imag == 0, np.nan, rate.imag)
        return np.exp(found.real - rate.real)[()], speed[()]

    @cached_property
    def _wave_errors(self) -> tuple[sp.Expr, sp.Expr]:
        if any(weight.has(sp.I) for weight in self._weights.values()):
            raise UndecidedError("The series of the errors need real weights. See dispersion.")
        rate = sp.Poly(self._exact_rate, X)
        gap = sp.Poly(sp.Add(*modified(self._weights, self.time_order, 6)) - rate.as_expr(), X)

        def lowest(polynomial: sp.Poly, parity: int) -> sp.Expr:
            terms = [(k, c) for (k,), c in polynomial.terms() if k % 2 == parity and sp.cancel(c)]
            return sum(c * (-1) ** (k // 2) * notation.phi**k for k, c in terms[-1:]) + sp.S.Zero

        if self.time_order == 2:
            if lowest(gap, 1) != 0:
                raise UndecidedError("A wave scheme must be symmetric in space. See dispersion.")
            return sp.S.Zero, lowest(gap, 0) / (2 * lowest(rate, 0))
        return lowest(gap, 0), lowest(gap, 1) / lowest(rate, 1) if lowest(rate, 1) != 0 else sp.nan

    @property
    def amplitude_error(self) -> sp.Expr:
        """The leading term of |G|/|exact G| - 1 for long waves; 0 if there is none up to phi⁶."""
        return self._names.outward(sp.factor(self._wave_errors[0]))

    @property
    def phase_error(self) -> sp.Expr:
        """The leading term of speed/exact speed - 1 for long waves; negative if they lag."""
        return self._names.outward(sp.factor(self._wave_errors[1]))

    @suggests_keywords
    def matrix_form(self, intervals: int | Sequence[int], bc: Conditions) -> MatrixForm:
        """Write the scheme on a grid of so many intervals; the boundary data may be symbols.

        Where a wide molecule overhangs an end, the missing values lie on the cubic through the
        last four, as in `solve_heat`.
        """
        if self.ndim > 2 or not self.steps_one_field:
            raise ValueError(
                "A matrix form is limited to one field that takes the same step each time, in one "
                "or two space dimensions."
            )
        table = {key: self._names.outward(weight) for key, weight in self._weights.items()}
        steps = [DX, DY if DY in self._symbols else DX, DT]
        return matrix_form(table, intervals, bc, [self._names.outward(step) for step in steps])

    @suggests_keywords
    def plot(
        self, *, title: str | None = None, ax: "Axes | Sequence[Axes] | None" = None
    ) -> "Figure":
        """Draw the molecule: the weighted new values (filled) add up to the weighted old ones."""
        from .drawing import scheme_molecule

        return scheme_molecule(self, self.name if title is None else title, ax)

    def plot_amplification(self, *, ax: "Axes | None" = None, **values: Any) -> "Figure":
        """Draw the factors G of all waves in the complex plane, with the unit circle."""
        from .drawing import locus

        self._checked_values(values, single=True)
        return locus(self, values, ax)

    def plot_stability(self, *, ax: "Axes | None" = None, **values: Any) -> "Figure":
        """Draw the largest |G| over one or two ranges, as in ``C=(-1, 1), r=(0, 0.6)``."""
        from .drawing import stability_map

        return stability_map(self, values, ax)
