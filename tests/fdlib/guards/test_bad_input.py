"""Every public function, called as it should be but for one argument, must say what is wrong."""

import inspect
import re
import traceback
from operator import attrgetter
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import fdlib as fd
from fdlib import Dirichlet, Neumann, Periodic, Robin

LIBRARY = Path(fd.__file__).parent
NAN, INF = float("nan"), float("inf")
NOT_REAL = [NAN, INF, -INF, 1 + 2j, "text"]
JUNK = [*NOT_REAL, None, np.ones((2, 7, 1, 13)), [[1, 2], [3]]]


class Argument:
    """A valid value, some wrong ones, and a strategy that draws more of these."""

    def __init__(self, good, *bad, more=None, called=""):
        self.good, self.bad, self.called = good, list(bad), called
        self.more = st.sampled_from(bad) if more is None else more


def with_entry(good, place, value):
    spoilt = np.array(good, dtype=object)
    spoilt.flat[place] = value
    return spoilt.tolist()


def real(good, *bad, **options):
    return Argument(good, *JUNK, *bad, **options)


def positive(good, *bad, **options):
    return real(good, 0, -1, *bad, more=st.floats(max_value=0), **options)


def count(good, least=1):
    return real(good, least - 1, good + 0.5, more=st.integers(max_value=least - 1))


def data(good, *bad, **options):
    """A number, an array or a function."""
    functions = [lambda x: x * NAN, lambda x: x + 1j, lambda q: q, sp.Symbol("q")]
    return real(good, *functions, *bad, **options)


def coefficient(good, **options):
    return data(good, 0, -1, lambda x: -1 - x**2, more=st.floats(max_value=0), **options)


def array(good, *bad, **options):
    places = st.integers(0, np.size(good) - 1)
    more = st.builds(with_entry, st.just(good), places, st.sampled_from([*NOT_REAL, None]))
    entries = [with_entry(good, -1, value) for value in (*NOT_REAL, None)]
    return real(good, [], *entries, *bad, more=more, **options)


def nodes(good=(0, 1, 2, 3, 4), **options):
    good = list(good)
    argument = array(good, good[::-1], [good[0], *good[:-1]], good[:1], **options)
    argument.more |= st.permutations(good).filter(lambda order: order != good)
    return argument


def misspellings(word):
    """Double one letter."""
    return st.integers(0, len(word) - 1).map(lambda k: word[: k + 1] + word[k:])


def name(good, **options):
    return Argument(good, "", 3, NAN, None, [good], more=misspellings(good), **options)


def switch(good):
    return Argument(good, "no", NAN, None, [True, False])


def thing(good, *bad, **options):
    return Argument(good, *JUNK, 3, *bad, **options)


def conditions(*sides, complete=True, values=NOT_REAL):
    good = dict.fromkeys(sides, Dirichlet(0))
    first, rest = sides[0], dict.fromkeys(sides[1:], Dirichlet(0))
    bad = [rest | {first + "t": Dirichlet(0)}, rest | {first: Periodic()}, rest | {first: 0}]
    bad += [rest] * complete + [Dirichlet(value) for value in (*values, None, np.ones((7, 13)))]
    bad += [rest | {first: kind} for kind in (Neumann(NAN), Robin(NAN, 0), Robin(1, INF))]
    more = misspellings(first).map(lambda side: rest | {side: Dirichlet(0)})
    return thing(good, *bad, more=more, called="side|boundary|surface|condition")


x, y = sp.symbols("x y")
u = sp.Function("u")(x, y)
ROD, PLATE = fd.Grid(range(5)), fd.Grid(range(5), range(4))
ENDS, EDGES = conditions(*ROD.sides), conditions(*PLATE.sides)
CLOCK = {"t_end": positive(1), "dt": positive(0.25, 1e-12), "save_every": count(1)}
RUN = {"grid": thing(ROD), "u0": data(1, [1, 2]), "bc": ENDS, **CLOCK}
STEADY = {
    "grid": thing(PLATE),
    "bc": EDGES,
    "conductivity": coefficient(1),
    "velocity": array((0.5, 0), (1, 0, 0), 1),
    "domain": thing(lambda x: x < 9, lambda x: x > 9, lambda q: q),
    "points": count(5, 5),
    "scheme": name("centred"),
}
BANDS = {
    "lower": array([1, 1], [1] * 5),
    "diag": array([4, 4, 4], [4] * 7),
    "upper": array([1, 1], [1] * 5),
}
TRIDIAGONAL = BANDS | {"rhs": array([1, 2, 3], [1, 2])}
ITERATION = {
    "A": array([[4, -1, 0], [-1, 4, -1], [0, -1, 4]], np.ones((3, 2)), np.zeros((3, 3))),
    "b": array([1, 2, 3], [1, 2]),
    "x0": array([0, 0, 0], [0, 0]),
    "tol": positive(1e-6),
    "max_iterations": count(200),
    "nodes": array((3,), (4,)),
}
BALL = {
    "u0": data(1),
    "radius": positive(1),
    "surface": real(0),
    "diffusivity": positive(1),
    "h": real(1, -1),
}
SAMPLES = {
    "values": array([0, 1, 4, 9, 16, 25], [0, 1, 4]),
    "x": nodes(range(6)),
    "n": count(1, 0),
    "axis": real(0, 1),
}
LINE, SQUARE = fd.fem.interval([0, 1, 2]), fd.fem.rectangle([0, 1, 2], [0, 1, 2])
FORCES = thing({}, {9999: 1}, {-1.5: 1}, {0: NAN}, {0: 1j}, {0: "text"}, called="force")
BAR = {"mesh": thing(LINE, SQUARE), "rigidity": coefficient(1), "load": data(1), "forces": FORCES}
CONDUCTION = {"source": data(1), "conductivity": coefficient(1)}
MATERIAL = {"young": positive(1), "poisson": real(0.3, 0.7, -1.5)}
TRIANGLE = [(0, 0), (1, 0), (0, 1)]
OUTLINE = thing(fd.bem.boundary_of(PLATE))
POINTS = array([(0.5, 0.5)], [(1, 2, 3)], called="point")
MIRROR = thing(None, Dirichlet(1))
PANELS = {"surface": OUTLINE, "bc": EDGES, "exterior": switch(False), "ambient": data(0)}
WAVES = {"wavenumber": real(0, -1), "mirror": MIRROR}
RESIDUALS = {
    "operator": thing(lambda w: -w.diff(x, 2), lambda w: w**2),
    "f": real(1),
    "trial": array([x * (1 - x)], [x]),
    "domain": thing((x, 0, 1), (x, 1, 0), (x, 0, 0), (x, 0, NAN), (x, 0, 1j), (0, 1)),
    "bc": conditions("left", "right", complete=False),
    "method": name("galerkin"),
    "particular": real(0),
}
HEAT = fd.solve_heat(ROD, 1, Dirichlet(0), t_end=1, dt=0.5)
STUDY = fd.order_study([4, 1], [2, 1])


def curve(k=1):
    return fd.plot.field(ROD, k * ROD.x)


CASES = {
    "Grid": {"x": nodes(), "y": nodes(), "z": nodes(), "geometry": name("cartesian")},
    "Neumann": {"g": 0, "method": name("ghost")},
    "Robin": {"h": 1, "g": 0, "method": name("ghost")},
    "Scheme": {"equation": thing(fd.Scheme.named("implicit").equation, called="scheme")},
    "animate": {"plot": thing(curve), "k": [1]},
    "explore": {"plot": thing(curve), "k": [1]},
    "assemble_poisson": STEADY | {"source": data(1), "exact": switch(False)},
    "classify": {"equation": thing(u.diff(x, 2) + u.diff(y, 2)), "unknown": thing(u)},
    "compact_derivative": SAMPLES | {"periodic": switch(False)},
    "derivative": SAMPLES | {"accuracy": count(2)},
    "order_study": {"error": array([4, 1], [1, 0], [1]), "steps": array([2, 1], [1, 1], [1, -1])},
    "solve_advection": RUN
    | {"bc": conditions("left"), "velocity": data(1), "scheme": name("upwind")},
    "solve_bvp": {
        "grid": thing(ROD, PLATE),
        "bc": ENDS,
        "a": data(1, 0),
        **dict.fromkeys("bcf", data(0)),
        "scheme": name("theta"),
        "theta": real(0.5, 2),
    },
    "solve_heat": RUN
    | {"diffusivity": coefficient(1), "velocity": data(0), "source": data(0)}
    | {"scheme": name("theta"), "theta": real(0.5, 2)},
    "averaged": {"f": thing(np.sin, [1, 2])},
    "discretise": {"grid": RUN["grid"], "bc": RUN["bc"], "conductivity": coefficient(1)}
    | {"velocity": data(0), "scheme": name("upwind")},
    "solve_laplace": STEADY | {"solver": name("auto")},
    "solve_poisson": STEADY | {"source": data(1), "solver": name("jacobi"), "tol": positive(1e-3)},
    "solve_wave": RUN
    | {"v0": data(0), "speed": coefficient(1), "source": data(0), "scheme": name("centred")},
    "solve_wave_system": {"grid": thing(ROD, PLATE), "f0": data(0), "g0": data(0), "bc": ENDS}
    | {"speed": positive(1), "scheme": name("upwind"), **CLOCK},
    "stencil": {"derivative": count(2, 0), "offsets": array([-1, 0, 1], [0, 0, 1], [0, 1])},
    "thomas": TRIDIAGONAL,
    "linalg.thomas": TRIDIAGONAL,
    "linalg.TridiagonalLU": BANDS,
    "linalg.cyclic_reduction": TRIDIAGONAL,
    "linalg.periodic_tridiagonal": TRIDIAGONAL
    | dict.fromkeys(["lower", "upper"], array([1, 1, 1], [1] * 5)),
    "linalg.pentadiagonal": TRIDIAGONAL | dict.fromkeys(["lower2", "upper2"], array([1], [1] * 5)),
    "linalg.block_tridiagonal": dict.fromkeys(["lower", "upper"], array([np.eye(2)]))
    | {"diag": array([4 * np.eye(2)] * 2), "rhs": array([[1, 2], [3, 4]], [1, 2, 3])},
    "linalg.conjugate_gradients": ITERATION,
    "linalg.gauss_seidel": ITERATION,
    "linalg.jacobi": ITERATION | {"omega": positive(1)},
    "linalg.sor": ITERATION | {"omega": positive(1.1, 2)},
    "linalg.line_adi": ITERATION,
    "linalg.multigrid": ITERATION | {"accelerate": switch(False)},
    "exact.cylinder": BALL,
    "exact.sphere": BALL,
    "exact.plate": {"width": positive(1), "height": positive(1)}
    | dict.fromkeys(PLATE.sides, data(1)),
    "exact.rod": {"u0": data(1), "length": positive(1), "diffusivity": positive(1)}
    | dict.fromkeys(ROD.sides, real(1)),
    "plot.field": {"grid": thing(ROD), "u": Argument(ROD.x, 1j * ROD.x, "text", [1, 2], None)},
    "plot.figure": {"rows": count(1), "columns": count(1)},
    "plot.molecule": {
        "weights": thing({0: 1}, {}, {0: NAN}, {0: None}, {"left": 1}, {0.5: 1}, {(0, 0, 0): 1}),
        "indices": Argument("in", "", None, 3),
    },
    "plot.nodes": {
        "grid": thing(PLATE),
        "unknowns": array([(1, 1)], [(9, 9)], [(-1, 1)], [(0.5, 1)], [(1, 1, 1)]),
        "labels": thing(["T"], ["T", "U"]),
        "sides": thing({"left": "hot"}, {"lefft": "hot"}, called="side"),
    },
    "plot.orders": {"studies": thing({"error": STUDY}, {"error": [1, 2]})},
    "plot.run": {"solution": thing(HEAT), "kind": name("profiles"), "times": array([0.5], [9])},
    "fem.Mesh": {
        "nodes": array(TRIANGLE, [(0, 0)] * 3, called="element"),
        "cells": array([(0, 1, 2)], [(0, 1, 7)], [(0, 1, 1)], [(0, 1, 1.5)], called="element"),
        "sides": thing({"base": lambda y: y == 0}, called="side"),
    },
    "fem.Truss": {
        "nodes": array(TRIANGLE, [(0, 0)] * 3, called="bar"),
        "bars": array([(0, 1), (0, 2)], [(0, 7)], [(0, 0)], called="bar"),
        "supports": thing({1: Dirichlet(0)}, {7: Dirichlet(0)}, {1: 0}, called="support"),
        "rigidity": positive(1),
    },
    "fem.assemble_bar": BAR,
    "fem.assemble_beam": BAR,
    "fem.assemble_elasticity": {"mesh": thing(SQUARE, LINE), **MATERIAL, "forces": FORCES}
    | {"load": array((0, 1), (0, 1, 2)), "plane": name("strain"), "gauss": count(2)},
    "fem.assemble_poisson": {"mesh": thing(SQUARE), **CONDUCTION, "gauss": count(2)},
    "fem.solve_poisson": {"mesh": thing(SQUARE), **CONDUCTION}
    | {"bc": conditions(*PLATE.sides, complete=False)},
    "fem.mass_matrix": {"mesh": thing(SQUARE), "density": coefficient(1), "gauss": count(2)},
    "fem.interval": {"x": nodes()},
    "fem.rectangle": {"x": nodes(), "y": nodes(), "element": name("Q4")},
    "fem.box": dict.fromkeys("xyz", nodes([0, 1])) | {"element": name("H8")},
    "fem.disc": {"rings": count(1), "radius": positive(1)},
    "fem.l_shape": {"n": count(1), "element": name("Q4")},
    "fem.read_gmsh": {"path": thing(None, __file__, called="file|gmsh")},
    "bem.Surface": {
        "vertices": array(TRIANGLE, [(0, 0)] * 3, called="panel"),
        "panels": array([(0, 1), (1, 2), (2, 0)], [(0, 1)], [(0, 7)], called="panel|surface"),
        "sides": Argument("rim", None, 3, NAN, ["a", "b"], called="side"),
    },
    "bem.boundary_of": {"grid": thing(PLATE, ROD)},
    "bem.circle": {"panels": count(4, 3), "radius": positive(1), "centre": array((0, 0), [0])},
    "bem.sphere": {"panels": count(20), "radius": positive(1), "centre": array((0, 0, 0), [0])},
    "bem.polygon": {"corners": array(TRIANGLE, TRIANGLE[:2]), "panels": count(1)},
    "bem.boussinesq": {"points": array([1, 0, 1], [0, 0, 0], called="point"), **MATERIAL},
    "bem.kelvin": {"points": array([1, 0, 1], [0, 0, 0], called="point"), **MATERIAL},
    "bem.free_term": {"surface": OUTLINE, "points": POINTS},
    "bem.influence": {"surface": OUTLINE, "points": POINTS, **WAVES},
    "bem.layer_potential": {"surface": OUTLINE, "points": POINTS, "mirror": MIRROR}
    | {"sources": data(1), "doublets": data(1)},
    "bem.source_doublet_matrices": {"surface": OUTLINE, "exterior": switch(False), **WAVES},
    "bem.solve_laplace": PANELS | {"mirror": MIRROR},
    "bem.solve_poisson": {"surface": OUTLINE, "bc": EDGES, **CONDUCTION, "gauss": count(2)},
    "bem.solve_helmholtz": PANELS
    | {"bc": conditions(*PLATE.sides, values=[NAN, INF, "text"])}  # a wave may be complex
    | {"ambient": Argument(0, NAN, "text", None), "wavenumber": positive(0.1)}
    | {"inner_points": count(4, 0)},
    "bem.solve_elasticity": PANELS
    | {"bc": conditions(*PLATE.sides, complete=False)}
    | {**MATERIAL, "plane": name("strain"), "sloped": switch(True)},
    "residuals.Derivative": {"order": count(2, 0), "g": 0},
    "residuals.assemble": RESIDUALS,
    "residuals.solve": RESIDUALS | {"trial": array([x * (1 - x)], [x], [x * (1 - x)] * 2)},
}
#: Classes that the library returns, and conditions whose data the drivers above must check.
RECORDS = """
    Discretisation Evolution OrderStudy Solution Stencil Table Vibration Dirichlet Periodic Split
    fem.BeamSolution fem.Element fem.Solution fem.System fem.TrussSolution fem.Pressure fem.Traction
    bem.ElasticSolution bem.Solution bem.Pressure bem.Traction
    residuals.Approximation residuals.System linalg.Iteration
""".split()  # noqa: SIM905
#: Arguments that may be None, although the signature does not say so.
NONE_IS_VALID = dict.fromkeys(["solve_heat", "solve_advection"], ["save_every"])
NONE_IS_VALID |= dict.fromkeys(["solve_wave", "solve_wave_system"], ["save_every"])
NONE_IS_VALID |= {"solve_laplace": ["domain"], "residuals.solve": ["method"]}
NONE_IS_VALID |= {"bem.layer_potential": ["points"]}
MESH_FILE = (
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
    "$Elements\n1\n1 2 2 1 1 1 2 3\n$EndElements\n"
)


@pytest.fixture(autouse=True, scope="module")
def _mesh_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("gmsh") / "triangle.msh"
    path.write_text(MESH_FILE)
    CASES["fem.read_gmsh"]["path"].good = path
    yield
    plt.close("all")


def parameters(function):
    return inspect.signature(attrgetter(function)(fd)).parameters


def call(function, changes, without=None):
    keywords = {key: getattr(value, "good", value) for key, value in CASES[function].items()}
    keywords = {key: value for key, value in (keywords | changes).items() if key != without}
    first = [keywords.pop("plot")] if "plot" in keywords else []
    try:
        return attrgetter(function)(fd)(*first, **keywords)
    finally:
        plt.close("all")


def fault(function, key, value):
    """Return what is wrong with the way in which a function takes a bad value, or nothing."""
    if value is None and key in NONE_IS_VALID.get(function, ()):
        return ""
    if value is None and getattr(parameters(function).get(key), "default", 0) is None:
        return ""
    case = f"{function}({key}={value!r:.40})".replace("\n", "")
    try:
        call(function, {key: value})
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        if not (Path(place.filename).is_relative_to(LIBRARY) and place.line.startswith("raise")):
            return f"{case} fails in {place.name} with a bare {error!r:.90}"
        names = "|".join(filter(None, [rf"\b{key}\b", CASES[function][key].called]))
        if not re.search(names, str(error), re.IGNORECASE):
            return f"{case} does not name the argument: {error}"
        return ""
    return f"{case} is accepted"


def spoilable(function):
    return {key: item for key, item in CASES[function].items() if isinstance(item, Argument)}


def test_every_public_function_has_a_case():
    public = [
        prefix + item
        for prefix in ("", "linalg.", "exact.", "plot.", "fem.", "bem.", "residuals.")
        for item in (getattr(fd, prefix[:-1]) if prefix else fd).__all__
        if callable(attrgetter(prefix + item)(fd)) and not item.endswith("Warning")
    ]
    assert sorted(public) == sorted([*CASES, *RECORDS])
    assert all(inspect.isclass(attrgetter(record)(fd)) for record in RECORDS)


@pytest.mark.parametrize("function", CASES)
def test_each_kind_of_bad_value_is_named(function):
    call(function, {})
    spoilt = [(key, value) for key, item in spoilable(function).items() for value in item.bad]
    faults = [found for pair in spoilt if (found := fault(function, *pair))]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("function", CASES)
@settings(max_examples=10, phases=[Phase.generate])
@given(st.data())
def test_a_drawn_bad_value_is_named(function, draws):
    key = draws.draw(st.sampled_from(list(spoilable(function))))
    assert not fault(function, key, draws.draw(CASES[function][key].more))


#: Functions whose keywords are the user's own names or Matplotlib's.
OPEN_ENDED = ["Scheme", "animate", "explore", "plot.figure", "plot.run"]
CONDITIONS = ["residuals.Derivative"]  # a plain dataclass


@pytest.mark.parametrize("function", [key for key in CASES if key not in OPEN_ENDED + CONDITIONS])
def test_a_misspelt_keyword_suggests_the_right_one(function):
    for key, item in CASES[function].items():
        typo = key + key[-1]
        with pytest.raises(TypeError, match=f"{typo!r}. Did you mean {key!r}"):
            call(function, {typo: getattr(item, "good", item)}, without=key)


def test_a_checked_driver_keeps_its_signature_and_warns_at_the_callers_line():
    assert list(parameters("solve_heat"))[:5] == ["grid", "u0", "bc", "t_end", "dt"]
    with pytest.raises(TypeError, match="Did you mean 't_end'"):
        fd.solve_heat(ROD, 1, Dirichlet(0), tend=1, dt=1)
    with pytest.warns(fd.StabilityWarning) as caught:
        fd.solve_heat(ROD, 1, Dirichlet(0), t_end=1, dt=1, scheme="explicit")
    assert caught[0].filename == __file__


def test_a_checked_function_runs_under_its_own_name():
    assert fd.thomas.__code__.co_qualname == "thomas"


@pytest.mark.parametrize("unknowns", [None, [(1,), (2,), (3,)]])
def test_the_unknowns_of_a_line_are_drawn(unknowns):
    (ax,) = fd.plot.nodes(ROD, unknowns).axes
    assert [text.get_position() for text in ax.texts] == [(1, 0), (2, 0), (3, 0)]


@pytest.mark.parametrize("values", [np.full(6, 1j), ["text"] * 6])
def test_a_field_is_made_of_real_values(values):
    with pytest.raises(TypeError, match="^values"):
        fd.assemble_poisson(PLATE, Dirichlet(0)).field(values)
