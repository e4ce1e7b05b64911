"""The choices of weights. Each weight is a function that takes a residual to one number."""

from collections.abc import Callable, Sequence
from itertools import count, islice, pairwise, product

import sympy as sp

from .._guards.arguments import choice
from .calculus import Limits, integral
from .problem import formulas, listed

Weight = Callable[[sp.Expr], sp.Expr]
METHODS = ("galerkin", "collocation", "subdomain", "moments", "least-squares")
_OPTIONS = {"points": "collocation", "subdomains": "subdomain", "weights": "given"}


def choose(
    method: str | None, trial: list[sp.Expr], images: list[sp.Expr], limits: Limits, **given: object
) -> list[Weight]:
    """Return the weights of a method. `images` holds L(wⱼ) for each trial function."""
    given = {option: value for option, value in given.items() if value is not None}
    named = {_OPTIONS[option] for option in given}
    named |= set() if method is None else {choice("method", method, METHODS)}
    if len(named) > 1:
        raise ValueError(
            "The arguments ask for two methods. Give points with collocation, "
            "subdomains with the subdomain method, and weights alone."
        )
    method, n = next(iter(named), "galerkin"), len(trial)
    if method == "collocation":
        if given:
            return [_value_at(point, limits) for point in _points(given["points"], limits)]
        inner = (cuts[1:-1] for cuts in _even_cuts(n, limits, "points"))
        return [_value_at(point, limits) for point in product(*inner)]
    if method == "subdomain":
        if given:
            return [_against(sp.S.One, part) for part in _parts(given["subdomains"], limits)]
        axes = zip(limits, _even_cuts(n, limits, "subdomains"), strict=True)
        pieces = ([(x, *ends) for ends in pairwise(cuts)] for (x, _, _), cuts in axes)
        return [_against(sp.S.One, part) for part in product(*pieces)]
    functions = {"galerkin": trial, "least-squares": images, "moments": _monomials(n, limits)}
    chosen = formulas("weights", given["weights"], limits) if given else functions[method]
    return [_against(v, limits) for v in chosen]


def _against(v: sp.Expr, limits: Limits) -> Weight:
    return lambda residual: integral(v * residual, limits)


def _value_at(point: Sequence[sp.Expr], limits: Limits) -> Weight:
    place = [(x, value) for (x, _, _), value in zip(limits, point, strict=True)]
    return lambda residual: residual.subs(place)


def _monomials(n: int, limits: Limits) -> list[sp.Expr]:
    """Return the first n of 1, x, y, x², xy, y², ..."""
    powers = (
        p for d in count() for p in product(range(d, -1, -1), repeat=len(limits)) if sum(p) == d
    )
    coordinates = [x for x, _, _ in limits]
    return [sp.Mul(*map(sp.Pow, coordinates, p)) for p in islice(powers, n)]


def _even_cuts(n: int, limits: Limits, option: str) -> list[list[sp.Expr]]:
    """Cut each axis, ends included, so as to make n inner points or n subdomains in all."""
    root = round(n ** (1 / len(limits)))
    if root ** len(limits) != n:
        raise ValueError(f"{n} {option} cannot be spread evenly over the domain. Give {option}.")
    pieces = root + 1 if option == "points" else root
    return [[a + (b - a) * sp.Rational(k, pieces) for k in range(pieces + 1)] for _, a, b in limits]


def _points(points: object, limits: Limits, name: str = "points") -> list[list[sp.Expr]]:
    read = [formulas(name, point, limits) for point in listed(name, points)]
    for point in read:
        if len(point) != len(limits):
            raise ValueError(f"{name} holds {point}; a point here has {len(limits)} coordinate(s).")
        for value, (x, start, end) in zip(point, limits, strict=True):
            if (value - start).is_negative or (end - value).is_negative:
                raise ValueError(f"{name} has {x} = {value}. Stay between {start} and {end}.")
    return read


def _parts(subdomains: object, limits: Limits) -> list[Limits]:
    parts = []
    for part in listed("subdomains", subdomains):
        corners = _points(part, limits, "subdomains")
        if len(corners) != 2 or any((b - a).is_nonpositive for a, b in zip(*corners, strict=True)):
            raise ValueError(f"subdomains holds {part}. Give each as (lower corner, upper corner).")
        parts.append(tuple(zip((x for x, _, _ in limits), *corners, strict=True)))
    return parts
