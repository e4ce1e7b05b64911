"""Every way of writing data gives the same values."""

import functools
import math
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import fdlib as fd
from fdlib._guards.data import sample

X, Y, T = sp.symbols("x y t")
AXES = [np.array([0.0, 1, 3]), np.array([1.0, 2, 4, 5])]
MESH = np.meshgrid(*AXES, indexing="ij")


@pytest.mark.parametrize(
    "data",
    [
        lambda x, y, t: t * np.hypot(x, y),
        lambda t, y, x: t * math.hypot(x, y),
        lambda *, r, t: r * t,
        lambda x, y, gain=2: gain * np.linalg.norm([x, y]),
        lambda x, y: 2 * math.hypot(x, y) if y > 0 else 0,
        functools.partial(lambda gain, r: gain * r, 2),
        np.vectorize(lambda x, y: 2 * math.hypot(x, y)),
        T * sp.sqrt(X**2 + Y**2),
        sp.Lambda((X, Y), 2 * sp.sqrt(X**2 + Y**2)),
        (2 * np.hypot(*MESH)).tolist(),
    ],
)
def test_forms_of_data(data):
    assert_allclose(sample("u0", data, AXES, t=2.0), 2 * np.hypot(*MESH))


@pytest.mark.parametrize("data", [np.sin, math.sin, sp.sin, sp.sin(X)])
def test_a_bare_function_gets_x(data):
    assert_allclose(sample("u0", data, AXES), np.sin(MESH[0]))


def test_a_function_cannot_change_the_grid():
    def doubling(x):
        x *= 2
        return x

    grid = fd.Grid([0, 1, 2])
    assert_allclose(sample("u0", doubling, grid.axes), [0, 2, 4])
    assert_allclose(grid.x, [0, 1, 2])


def test_series_match_the_reference_values():
    bar = fd.exact.rod(1, length=2)
    assert_allclose(bar([0.2, 0.6, 1.0], 0.075), [0.3944200386, 0.8783641521, 0.980353451])
    assert bar([0, 0.5, 2], 0).tolist() == [0, 1, 0]
    saddle = X**2 - Y**2 + X * Y
    plate = fd.exact.plate(width=2, **dict.fromkeys(["left", "right", "bottom", "top"], saddle))
    x, y = fd.Grid(np.linspace(0, 2, 9), np.linspace(0, 1, 6)).mesh
    assert_allclose(plate(x, y), x**2 - y**2 + x * y, atol=1e-9)


def test_solving_loads_no_heavy_module():
    script = """
import sys, fdlib as fd
grid, bc = fd.Grid([0, 1, 2, 3]), fd.Dirichlet(1)
fd.solve_heat(grid, 0, bc, t_end=1, dt=0.5), fd.solve_poisson(grid, bc), fd.stencil(1, [0, 1])
fd.solve_bvp(grid, bc), fd.solve_wave(grid, 0, bc, t_end=1, dt=0.5)
fd.solve_advection(grid, 0, fd.Periodic(), velocity=1, t_end=1, dt=0.5)
print(*{"sympy", "matplotlib", "ipywidgets", "numba"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
