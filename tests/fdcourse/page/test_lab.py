"""The scheme lab's Python."""

import json
import re
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import fdlib as fd
from fdcourse.page import periodic_run, requests

PAGE = (Path(__file__).parents[3] / "guide" / "scheme-lab.md").read_text(encoding="utf-8")
PICKS = dict(re.findall(r"(?m)^([A-Z].*?): (.*\[i.*)$", PAGE))


def ask(task, **given):
    matplotlib.use("agg")
    return json.loads(requests.answer(task, json.dumps(given), print))


@pytest.mark.parametrize("name", PICKS)
def test_every_scheme_to_pick_is_analysed_drawn_and_run(name):
    found = ask("analyse", text=PICKS[name])
    assert "Order" in found["report"] and "Cannot decide" not in found["report"]
    assert ask("picture", text=PICKS[name])["kind"] == "image"
    assert found["timed"] == ("Laplace" not in name)
    if found["timed"]:
        values = {slider["name"]: slider["start"] for slider in found["sliders"]}
        assert ask("picture", text=PICKS[name], values=values)["kind"] == "image"
        run = ask("march", text=PICKS[name], values=values, shape="bump")
        assert run["stable"] == ("Richardson" not in name)
        if run["stable"]:
            assert np.abs(run["computed"]).max() < 1.05
        if run["stable"] and run["exact"]:
            assert np.abs(np.subtract(run["computed"][10], run["exact"][10])).max() < 0.25


def test_the_run_is_that_of_the_librarys_driver():
    x = np.linspace(0, 1, periodic_run.NODES + 1)
    dt = 0.7 / periodic_run.NODES
    options = {"velocity": 1, "dt": dt, "t_end": 20 * dt, "scheme": "lax-wendroff"}
    start = np.resize(periodic_run.SHAPES["bump"](x[:-1]), x.shape)
    run = fd.solve_advection(fd.Grid(x), start, fd.Periodic(), **options)
    computed, _ = periodic_run.march_on_ring(fd.Scheme.named("lax-wendroff"), {"C": 0.7}, "bump")
    assert np.allclose(computed[:21], run.u[:, :-1], atol=1e-12)


@pytest.mark.parametrize("name", ["leapfrog", "wave"])
def test_at_courant_number_one_the_shape_moves_a_node_a_step(name):
    computed, exact = periodic_run.march_on_ring(fd.Scheme.named(name), {"C": 1.0}, "square")
    right, left = (np.roll(computed[0], k) for k in (9, -9))
    assert np.allclose([computed[9], exact[9]], right if name == "leapfrog" else (right + left) / 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "blank"),
        ("r <= 1", "one equation"),
        ("T[i] = u[i,n], u[i,n+1] = T[i-1]", "semicolons"),
        ("u[i,n+1] = u[i,n];" * 5, "up to 4"),
        ("u[i,n+1] = u[i,n]^2", "not linear"),
        ("u[i,n+1] = u[i+900,n]", "up to 8"),
        ("u[i,n+1] = (1+r)^900 u[i,n]", "up to 8"),
        ("u[i,n+1] = exit(0) u[i,n]", "not a function"),
    ],
)
def test_a_faulty_scheme_gets_its_reason(text, cause):
    assert cause in ask("analyse", text=text)["fault"]


def test_maccormacks_stages_run_as_lax_wendroff_does():
    runs = [
        ask("march", text=PICKS[name], values={"C": 0.7}, shape="square")["computed"]
        for name in ("Advection, MacCormack's two stages", "Advection, Lax–Wendroff")
    ]
    assert np.allclose(*runs, atol=1e-4)


def test_a_complex_scheme_is_not_run():
    text = "u[i,n+1] = u[i,n] + I r (u[i+1,n] - 2u[i,n] + u[i-1,n])"
    assert "only real" in ask("march", text=text, values={"r": 0.1}, shape="bump")["fault"]


def test_a_scheme_in_three_dimensions_is_analysed_but_not_run():
    text = "u[i,j,k,n+1] = u[i,j,k,n] - C (u[i,j,k,n] - u[i-1,j,k,n])"
    assert "Stable if" in ask("analyse", text=text)["report"]
    for found in ask("picture", text=text), ask("march", text=text, values={"C": 1}, shape="bump"):
        assert "one or two space dimensions" in found["fault"]
