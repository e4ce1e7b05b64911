"""Predictions for random stages, systems, complex and 3-D schemes, held against real runs.

Each step is written once. On SymPy's values it gives the equations, and on arrays it is the run.
"""

import numpy as np
import pytest
import sympy as sp

import fdlib as fd
from fdlib.schemes.notation import C, i, j, k, n, r, u

HALF = sp.S.Half
SEEDS = range(4)
SLOPES = [
    {-1: -1, 0: 1},
    {-1: -HALF, 1: HALF},
    {-2: HALF / 3, -1: -1, 0: HALF, 1: 2 * HALF / 3},
]


def apply(stencil, field, axis=0):
    if isinstance(field, np.ndarray):
        return sum(float(w) * np.roll(field, -m, axis) for m, w in stencil.items())
    index = (i, j, k)[axis]
    return sum(w * field.subs(index, index + m) for m, w in stencil.items())


def observed_growth(step, state, steps=150):
    """Return the factor by which a step multiplies the state, once the worst wave has won."""
    logs = []
    for _ in range(2 * steps):
        state = np.array(step(state))
        logs.append(np.log(np.linalg.norm(state)))
        state = state / np.linalg.norm(state)
    return np.exp(np.mean(logs[steps:]))


def observed_order(step, exact, steps_at, sizes=(64, 128)):
    """Run from exact(x, 0) on a ring of length 2π. `steps_at(size)` gives their number and size."""
    errors = []
    for size in sizes:
        x, (count, dt) = 2 * np.pi * np.arange(size) / size, steps_at(size)
        state = exact(x, 0, dt)
        for _ in range(count):
            state = step(state)
        errors.append(np.abs(np.subtract(state, exact(x, count * dt, dt))).max())
    return np.log2(errors[0] / errors[1])


def staged(shares, rate):
    """Return the scheme and the step in which each stage is u + share · rate(the stage before)."""
    values = [u[i, n], *(sp.IndexedBase(f"v{m}")[i] for m in range(len(shares) - 1)), u[i, n + 1]]
    links = zip(shares, values, values[1:], strict=False)
    scheme = fd.Scheme([sp.Eq(new, u[i, n] + share * rate(old, None)) for share, old, new in links])

    def step(start, number):
        stage = start
        for share in shares:
            stage = start + float(share) * rate(stage, number)
        return stage

    return scheme, step


@pytest.mark.parametrize("seed", range(6))
def test_stages(seed):
    random = np.random.default_rng(seed)
    shares = [*(sp.Rational(1, m) for m in random.integers(2, 4, 1 + seed % 2)), 1]
    slope = SLOPES[seed % 3]
    scheme, step = staged(shares, lambda v, number: -(number or C) * apply(slope, v))
    for courant in random.uniform(0.2, 2.5, 3):
        found = observed_growth(lambda v, c=courant: step(v, c), random.normal(size=128))
        assert found == pytest.approx(scheme.growth(C=courant), rel=0.01)
    found = observed_order(
        lambda v: step(v, 0.5), lambda x, t, dt: np.sin(x - t), lambda m: (m // 4, np.pi / m)
    )
    assert found == pytest.approx(scheme.order_when(C=0.5), abs=0.15)


@pytest.mark.parametrize("seed", SEEDS)
def test_complex_weights(seed):
    random = np.random.default_rng(seed)
    factor = sp.Rational(int(random.integers(1, 5)), 4) + sp.I * int(random.choice([-1, 1]))

    def rate(v, number):
        return (complex(factor) * number if number else factor * r) * apply({-1: 1, 0: -2, 1: 1}, v)

    scheme, step = staged([HALF, 1][seed % 2 :], rate)
    for number in random.uniform(0.05, 0.8, 3):
        found = observed_growth(lambda v, q=number: step(v, q), random.normal(size=128))
        assert found == pytest.approx(scheme.growth(r=number), rel=0.01)
        assert scheme.is_stable(r=number) == (found < 1.001)
    found = observed_order(
        lambda v: step(v, 0.05),
        lambda x, t, dt: np.exp(1j * x - complex(factor) * t),
        lambda m: (m**2 // 256, 0.05 * (2 * np.pi / m) ** 2),
    )
    assert found == pytest.approx(scheme.order_when(r=0.05), abs=0.15)


@pytest.mark.parametrize("seed", SEEDS)
def test_staggered_fields(seed):
    random = np.random.default_rng(seed)
    wide = sp.Rational(int(random.integers(-2, 2)), 24)  # -1/24 gives order 4 in space
    ahead = {-1: -wide, 0: 3 * wide - 1, 1: 1 - 3 * wide, 2: wide}
    behind = {m - 1: w for m, w in ahead.items()}
    loss = {m: w * sp.Rational(seed % 2, 4) for m, w in {-1: 1, 0: -2, 1: 1}.items()}

    def rate(stencil, other, own, courant):
        return courant * (apply(loss, own) - apply(stencil, other))

    def step(state, courant):
        b = state[1] + rate(ahead, state[0], state[1], courant)
        return state[0] + rate(behind, b, state[0], courant), b

    e = sp.IndexedBase("E")[i, n]
    old, new = (sp.IndexedBase("B")[i + HALF, n + m] for m in (-HALF, HALF))
    scheme = fd.Scheme(
        [new - old - rate(ahead, e, old, C), e.subs(n, n + 1) - e - rate(behind, new, e, C)]
    )
    for courant in random.uniform(0.3, 1.6, 3):
        found = observed_growth(lambda v, c=courant: step(v, c), random.normal(size=(2, 128)))
        assert found == pytest.approx(scheme.growth(C=courant), rel=0.01)
        assert scheme.is_stable(C=courant) == (found < 1.005)
    found = observed_order(
        lambda v: step(v, 0.5),
        lambda x, t, dt: (np.sin(x - t), np.sin(x + x[1] / 2 - t + dt / 2)),
        lambda m: (m // 4, np.pi / m),
    )
    assert found == pytest.approx(scheme.order_when(C=0.5), abs=0.15)


@pytest.mark.parametrize("seed", SEEDS)
def test_three_dimensions(seed):
    random = np.random.default_rng(seed)
    slopes = [SLOPES[m] for m in random.integers(0, 2, 3)]

    def step(v, courant):
        return v - courant * sum(apply(slope, v, axis) for axis, slope in enumerate(slopes))

    scheme = fd.Scheme(u[i, j, k, n + 1] - step(u[i, j, k, n], C))
    courant = random.uniform(0.1, 0.6)
    found = observed_growth(lambda v: step(v, courant), random.normal(size=(24, 24, 24)), 60)
    assert found == pytest.approx(scheme.growth(C=courant), rel=0.02)
    found = observed_order(
        lambda v: step(v, 0.25),
        lambda x, t, dt: np.sin(x[:, None, None] + x[:, None] + x - 3 * t),
        lambda m: (m // 8, np.pi / (2 * m)),
        sizes=(24, 48),
    )
    assert found == pytest.approx(scheme.order_when(C=0.25), abs=0.25)
