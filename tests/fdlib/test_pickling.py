"""Every public result survives pickling, whatever functions its data were."""

import copy
import dataclasses
import importlib.util
import inspect
import pickle
import subprocess
import sys
import threading
from functools import cache, partial

import numpy as np
import pytest
import sympy as sp
from scipy import sparse
from scipy.interpolate import CubicSpline

import fdlib as fd
from fdlib import Dirichlet, Neumann, Robin, bem, fem

x, y = sp.symbols("x y")
u = sp.Function("u")(x, y)
ROD, PLATE = fd.Grid(np.linspace(0, 1, 5)), fd.Grid(np.linspace(0, 1, 5), np.linspace(0, 1, 5))
WALL, HELD = Dirichlet(lambda x: x**2), Dirichlet(0)
DATA = {"source": lambda x: np.cos(x), "conductivity": lambda x: 1 + x}
RESIDUAL = lambda w: -w.diff(x, 2), lambda x: x, [lambda x: x * (1 - x)], (x, 0, 1), HELD
STEEL = {"young": 2, "poisson": 0.25, "plane": "strain"}


def mesh():
    return fem.l_shape(2).with_sides(low=lambda y: y == -1)


def beam():
    return fem.assemble_beam(fem.interval([0, 1, 2]), rigidity=lambda x: 1 + x, load=1)


def truss():
    return fem.Truss(
        [(0, 0), (1, 0), (0, 1)], [(0, 1), (0, 2)], {1: HELD, 2: HELD}, rigidity=lambda x: 1 + x
    )


def plate(**options):
    return fd.assemble_poisson(PLATE, options.pop("bc", WALL), **DATA | options)


def solved(system):
    return system.solve(), system.A, system.b, system.field(system.solve())


def analysed(scheme):
    return scheme.pde, scheme.order, scheme.amplification, scheme.stability, scheme.growth(r=0.7)


def stressed(solution):
    return solution.u, solution.stress, solution.mesh.sides


def inside(solution):
    return solution.u, solution.q, solution.at([0.2, 0.1])


def outside(solution):
    return solution.u, solution.at([2, 1])


def fields(result):
    return [getattr(result, field.name) for field in dataclasses.fields(result)]


#: How to make each result, and what to ask of it.
RESULTS = {
    "grid": (lambda: fd.Grid([0, sp.Rational(1, 3), 1]), lambda g: (g.x, g.volumes)),
    "field": (lambda: fd.solve_bvp(ROD, WALL, a=lambda x: 1 + x), fields),
    "steady": (lambda: fd.solve_poisson(PLATE, WALL, **DATA), fields),
    "heat": (lambda: fd.solve_heat(ROD, lambda x: x, WALL, t_end=1, dt=0.5), fields),
    "wave": (lambda: fd.solve_wave(ROD, lambda x: x, WALL, t_end=0.2, dt=0.1), fields),
    "box": (plate, solved),
    "shape": (partial(plate, domain=lambda x, y: (x < 0.5) | (y < 0.5)), solved),
    "nine points": (partial(plate, points=9, conductivity=1), solved),
    "split": (partial(plate, bc=fd.Split(WALL, 0.5, Robin(lambda x: 1 + x, 0))), solved),
    "insulated": (partial(plate, bc=Neumann(0), source=lambda x: x - 0.5), solved),
    "formula": (partial(plate, source=sp.sin(x) * y), solved),
    "exact": (lambda: fd.assemble_poisson(fd.Grid(range(4), range(3)), WALL, exact=True), solved),
    "operator": (
        lambda: fd.discretise(PLATE, Robin(1, lambda x, t: x * t), conductivity=lambda t: 1 + t),
        lambda d: (d.matrix(2), d.boundary_term(2)),
    ),
    "cylinder": (
        lambda: fd.assemble_poisson(
            fd.Grid(ROD.x, ROD.x, geometry="cylindrical"), HELD, source=fd.averaged(lambda z: z)
        ),
        solved,
    ),
    "equations": (lambda: plate().equations(), lambda e: (list(e), e._repr_latex_())),
    "study": (lambda: fd.order_study(lambda h: h**2, [1, 0.5]), fields),
    "table": (lambda: fd.Table(["a"], ([k] for k in range(2))), repr),
    "stencil": (lambda: fd.stencil(2, [-1, 0, 1]), repr),
    "type": (lambda: fd.classify(y * u.diff(x, 2) + u.diff(y, 2), u), fields),
    "scheme": (lambda: fd.Scheme.named("explicit", velocity=0), analysed),
    "stability": (lambda: fd.Scheme.named("explicit", velocity=0).stability, lambda s: s & s),
    "matrices": (lambda: fd.Scheme.named("implicit").matrix_form(3, HELD), fields),
    "iteration": (lambda: fd.linalg.jacobi([[4, 1], [1, 4]], [1, 2]), fields),
    "factors": (
        lambda: fd.linalg.TridiagonalLU([1] * 49, [4] * 50, [2] * 49),
        lambda lu: lu.solve(range(50)),
    ),
    "rod": (
        lambda: fd.exact.rod(lambda x: x),
        lambda f: (f(0.3, t=0.1), inspect.signature(f).parameters.keys()),
    ),
    "plate": (lambda: fd.exact.plate(top=lambda x: x), lambda f: f(0.3, 0.5)),
    "sphere": (lambda: fd.exact.sphere(lambda r: 1 - r), lambda f: f(0.3, [0, 0.1])),
    "residual system": (lambda: fd.residuals.assemble(*RESIDUAL), lambda s: s.solve().u),
    "approximation": (lambda: fd.residuals.solve(*RESIDUAL), lambda a: (a.residual, a.at(0.3))),
    "element": (lambda: fem.ELEMENTS["T3"], fields),
    "mesh": (mesh, lambda m: (m.nodes, m.cells, m.sides)),
    "fem system": (
        lambda: fem.assemble_poisson(mesh(), **DATA),
        lambda s: s.constrain(Robin(1, 2)).solve().u,
    ),
    "fem": (
        lambda: fem.solve_poisson(mesh(), WALL, **DATA),
        lambda s: (s.flux, s.error(0, "energy")),
    ),
    "solid": (
        lambda: (
            fem.assemble_elasticity(mesh(), **STEEL | {"young": lambda x: 2 + x}, load=(0, 1))
            .constrain({"low": HELD})
            .solve()
        ),
        stressed,
    ),
    "beam": (lambda: beam().constrain({"left": HELD}).solve(), stressed),
    "truss": (truss, lambda t: t.solve({0: (1, 2)}).u),
    "tensions": (lambda: truss().solve({0: (1, 2)}), lambda s: (s.u, s.tension)),
    "surface": (lambda: bem.circle(8).with_sides(top=lambda y: y > 0), lambda s: s.side("top")),
    "bem": (lambda: bem.solve_poisson(bem.circle(12), WALL, source=lambda x: 1 + x), inside),
    "stream": (
        lambda: bem.solve_laplace(bem.circle(12), Neumann(0), exterior=True, ambient=lambda x: x),
        outside,
    ),
    "sound": (
        lambda: bem.solve_helmholtz(
            bem.circle(12), HELD, wavenumber=1, exterior=True, ambient=lambda x: np.exp(1j * x)
        ),
        outside,
    ),
    "cavity": (
        lambda: bem.solve_elasticity(
            bem.circle(12), bem.Pressure(1), **STEEL, exterior=True, ambient=lambda x, y: (x, -y)
        ),
        outside,
    ),
}
#: Public classes that are only ever arguments.
ARGUMENTS = {
    "Dirichlet",
    "Neumann",
    "Robin",
    "Periodic",
    "Split",
    "Pressure",
    "Traction",
    "Derivative",
}


def plain(value):
    """Return what can be compared with ==."""
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = value.toarray() if sparse.issparse(value) else value
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def test_every_public_class_is_tried():
    packages = [fd, *filter(inspect.ismodule, (getattr(fd, name) for name in fd.__all__))]
    public = {
        getattr(p, name)
        for p in packages
        for name in p.__all__
        if inspect.isclass(getattr(p, name))
    }
    public |= {fd.poisson.System, fd.poisson.SteadySolution}
    tried = {kind for make, _ in RESULTS.values() for kind in type(make()).__mro__}
    assert {
        kind.__name__ for kind in public - tried if not issubclass(kind, Exception)
    } == ARGUMENTS


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_gives_the_same_answers_after_pickling(name):
    make, ask = RESULTS[name]
    result = make()
    fresh = pickle.loads(pickle.dumps(result))
    expected = plain(ask(result))  # which fills whatever it caches
    used = pickle.loads(pickle.dumps(result))
    for other in (fresh, used, pickle.loads(pickle.dumps(fresh)), copy.deepcopy(result)):
        assert type(other) is type(result)
        assert plain(ask(other)) == expected


def bar(rigidity):
    system = fem.assemble_bar(fem.interval([0, 1, 2]), rigidity=rigidity, load=1)
    return system.constrain({"left": HELD}).solve()


def functions():
    def power(x, n=3, *, scale=2):
        return scale * x * power(x, n - 1) if n else 1 + 0 * x

    @cache
    def constant():
        return 3

    table = CubicSpline([0, 1, 2], [1, 3, 2])
    yield from (power, partial(power, scale=5), np.vectorize(lambda x: 1 if x < 1 else 2))
    yield from (lambda x: table(x) + constant(), lambda x: sum(np.exp(k * x) for k in range(3)))
    yield from (sp.lambdify(x, 1 + sp.erf(x)), 1 + sp.erf(x), np.exp)


@pytest.mark.parametrize("rigidity", list(functions()))
def test_any_kind_of_function(rigidity):
    solution = bar(rigidity)
    assert pickle.loads(pickle.dumps(solution)).stress.tolist() == solution.stress.tolist()


def test_a_function_may_refer_to_its_own_result():
    solution = bar(1)
    solution = bar(lambda x: 1 + solution.at(x))  # a step of Picard's iteration
    assert pickle.loads(pickle.dumps(solution)).stress.tolist() == solution.stress.tolist()


def test_the_functions_of_a_script_reach_another_process():
    script = """
import pickle, sys, xml.sax.saxutils
import fdlib as fd
SLOPE = 3
def stream(x):
    return SLOPE * x * len(xml.sax.saxutils.escape("a"))
flow = fd.bem.solve_laplace(fd.bem.circle(64), fd.Neumann(0), exterior=True, ambient=stream)
sys.stdout.buffer.write(pickle.dumps(flow))
"""
    reader = "import pickle, sys; print(pickle.load(sys.stdin.buffer).at([2, 0]))"
    run = partial(subprocess.run, capture_output=True, check=True)
    found = run([sys.executable, "-c", reader], input=run([sys.executable, "-c", script]).stdout)
    assert float(found.stdout) == pytest.approx(3 * (2 + 1 / 2), rel=1e-2)  # U (r + a²/r)


def test_another_python_gets_the_arrays_and_is_told_why_not_the_functions(monkeypatch):
    numbers = bar(2), bem.solve_poisson(bem.circle(12), WALL, source=1)
    stored = pickle.dumps((bar(lambda x: 2 + 0 * x), *numbers))
    monkeypatch.setattr(importlib.util, "MAGIC_NUMBER", b"next")
    varying, constant, disc = pickle.loads(stored)
    np.testing.assert_allclose(varying.u, [0, 0.75, 1])
    np.testing.assert_allclose(constant.stress, [1.5, 0.5])
    assert disc.at([0, 0]) == numbers[1].at([0, 0])
    with pytest.raises(RuntimeError, match="pickled by Python 3.* arrays are intact"):
        _ = varying.stress


def test_what_cannot_be_pickled_is_named_and_can_still_be_copied():
    lock = threading.Lock()
    solution = bar(lambda x: 1 + lock.locked() + x)
    with pytest.raises(pickle.PicklingError, match="data of its problem.*lock"):
        pickle.dumps(solution)
    assert copy.deepcopy(solution).stress.tolist() == solution.stress.tolist()
