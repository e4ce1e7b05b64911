"""What a scheme does to one wave exp(iφ·i), in formulas and in numbers."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp

from ..datatypes import Array
from .named import WeightTable, wave_factors
from .notation import chi, phi, psi

Values = Mapping[sp.Symbol, Array]
#: Round-off moves a double root by about this much.
SLACK = 1e-7


def coefficients(table: WeightTable) -> list[sp.Expr]:
    """Return the factor by which each level multiplies the wave, from the oldest to the newest."""
    oldest = min(key[-1] for key in table)
    found = [sp.S.Zero] * (2 - oldest)
    for (*shifts, level), weight in table.items():
        angle = sum(k * name for k, name in zip(shifts, (phi, psi, chi), strict=False))
        found[level - oldest] += weight * (sp.cos(angle) + sp.I * sp.sin(angle))
    return [sp.expand(total) for total in found]


def with_half_angles(formula: sp.Expr) -> sp.Expr:
    """Write cos φ as 1 - 2 sin²(φ/2) where that is no longer."""
    halves = {
        cosine: sp.chebyshevt(k, 1 - 2 * sp.sin(angle / 2) ** 2)
        for cosine in formula.atoms(sp.cos)
        for k, angle in [cosine.args[0].as_coeff_Mul()]
        if angle in (phi, psi, chi) and k.is_Integer
    }
    forms = [sp.expand(formula.xreplace(halves)), sp.expand(formula)]
    best = min(forms, key=lambda form: len(sp.Add.make_args(form)))
    return sp.collect(best, sorted(best.atoms(sp.sin, sp.cos), key=str), sp.factor)


def roots(table: WeightTable, values: Values, angles: Sequence[Array]) -> Array:
    """Return the roots G along a last axis. The values and the angles broadcast together."""
    weights = sp.lambdify(list(values), list(table.values()), "numpy")(*values.values())
    ones = np.ones(np.broadcast_shapes(*map(np.shape, values.values())))
    return wave_factors({key: ones * w for key, w in zip(table, weights, strict=True)}, angles)


def growth(table: WeightTable, values: Values, ndim: int, fine: bool = False) -> Array:
    """Return the largest |G|: scan the waves, then look again more closely around the worst."""
    shape = np.broadcast_shapes(*(value.shape for value in values.values()))
    spread = {symbol: value[..., None] for symbol, value in values.items()}
    # With real weights, a wave grows as its mirror image does, so half of the waves are enough.
    half = 0.0 if any(sp.S(weight).has(sp.I) for weight in table.values()) else np.pi / 2
    centres = [np.full((*shape, 1), middle) for middle in (half, 0.0, 0.0)[:ndim]]
    reaches = np.array([np.pi - half, np.pi, np.pi][:ndim])
    for count in ((513 if fine else 65, 25, 13)[ndim - 1], 9, 9, 9):
        shifts = np.meshgrid(*(np.linspace(-reach, reach, count) for reach in reaches))
        angles = [centre + shift.ravel() for centre, shift in zip(centres, shifts, strict=True)]
        size = np.abs(_merged(roots(table, spread, angles))).max(axis=-1)
        worst = size.argmax(axis=-1)[..., None]
        centres = [np.take_along_axis(angle, worst, axis=-1) for angle in angles]
        reaches = reaches * 2 / (count - 1)
    return size.max(axis=-1)


def _merged(found: Array) -> Array:
    """Put three or more roots that nearly meet at their mean, which round-off leaves in place."""
    if found.shape[-1] < 3 or not np.isfinite(found).all():
        return found
    near = np.abs(found[..., None] - found[..., None, :]) < 2e-3
    count = near.sum(axis=-1)
    return np.where(count > 2, (near * found[..., None, :]).sum(axis=-1) / count, found)


def principal_root(table: WeightTable, values: Values, angle: Array, exact: Array) -> Array:
    """Return log G for the root that belongs to the PDE, by following it from the longest waves.

    `exact` is the PDE's own log G. It tells the two directions of a wave equation apart.
    """
    shape = np.broadcast_shapes(angle.shape, *(value.shape for value in values.values()))
    shares = np.linspace(0, 1, 129)[1:].reshape(-1, *[1] * len(shape))
    path = roots(table, values, [shares * angle])
    current, phase = np.ones(shape, complex), np.zeros(shape)
    guess = np.exp(1j * exact.imag * shares[0]) * current
    for candidates in path:
        nearest = np.abs(candidates - guess[..., None]).argmin(axis=-1)
        root = np.take_along_axis(candidates, nearest[..., None], axis=-1)[..., 0]
        phase = phase + np.angle(root * current.conjugate())
        current, guess = root, 2 * root - current
    return np.log(np.maximum(np.abs(current), 1e-300)) + 1j * phase
