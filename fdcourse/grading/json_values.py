"""A student's values as plain JSON, so that reading them runs none of the student's code.

A value is ``[tag, ...]``. Numbers, text, containers, arrays and formulas travel whole. Anything
else stays where it is, and travels as a reference.
"""

import base64
import functools
import numbers
from collections.abc import Callable, Mapping, ValuesView
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from sympy.core.function import AppliedUndef
from sympy.core.singleton import Singleton

CONTAINERS: dict[str, Any] = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}


def encode(value: Any, refer: Callable[[Any], list[Any]]) -> list[Any]:
    """Return a value as lists of plain data. `refer` describes what cannot travel."""

    def each(items: Any) -> list[Any]:
        return [encode(item, refer) for item in items]

    if isinstance(value, np.generic):
        value = value.item()
    if value is Ellipsis:
        return ["blank"]
    if value is None or isinstance(value, bool | str | float):
        return ["plain", value]
    if isinstance(value, sympy.MatrixBase):
        return ["matrix", *value.shape, each(value.flat())]
    if isinstance(value, sympy.NDimArray):
        return encode(value.tolist(), refer)
    if isinstance(value, sympy.Basic):
        return _encode_formula(value, each)
    if isinstance(value, numbers.Integral):
        return ["integer", hex(value)]
    if isinstance(value, Fraction):
        return ["fraction", *each(value.as_integer_ratio())]
    if isinstance(value, numbers.Real | Decimal):
        return ["plain", float(value)]
    if isinstance(value, numbers.Complex):
        return ["complex", float(value.real), float(value.imag)]
    if isinstance(value, Mapping):
        return ["dict", each(value.keys()), each(value.values())]
    for name, container in CONTAINERS.items():
        if isinstance(value, container | range | ValuesView):
            return [name, each(value)]
    if hasattr(type(value), "toarray") or hasattr(type(value), "__array__"):
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        if array.dtype.kind in "biufc":
            return [
                "array",
                array.shape,
                array.dtype.str,
                base64.b64encode(array.tobytes()).decode(),
            ]
        return ["objects", array.shape, each(array.flat)]
    return ["reference", *refer(value)]


def _encode_formula(value: Any, each: Callable[[Any], list[Any]]) -> list[Any]:
    if isinstance(type(value), Singleton):
        return ["constant", type(value).__name__]
    if value.is_Rational:
        return ["rational", *each([value.p, value.q])]
    if value.is_Float:
        return ["float", float(value)]
    if isinstance(value, sympy.Symbol):
        return ["symbol", str(value), value.assumptions0]
    tag = "applied" if isinstance(value, AppliedUndef) else "formula"
    return [tag, type(value).__name__, each(value.args)]


def decode(data: Any, resolve: Callable[..., Any]) -> Any:
    """Return the value that `encode` described. `resolve` stands in for a reference.

    >>> decode(encode({0.5: (1, sympy.sqrt(2))}, list), list)
    {0.5: (1, sqrt(2))}
    """

    def each(items: Any) -> list[Any]:
        return [decode(item, resolve) for item in items]

    def formulas(items: Any) -> list[Any]:
        parts = each(items)
        if not all(isinstance(part, sympy.Basic) for part in parts):  # SymPy would run text
            raise ValueError("a formula is made of formulas")
        return parts

    match data:
        case ["blank"]:
            return ...
        case ["plain", None | bool() | str() | float() as value]:
            return value
        case ["integer", str(digits)]:
            return int(digits, 16)
        case ["fraction" | "rational" as tag, ["integer", str(p)], ["integer", str(q)]]:
            return (Fraction if tag == "fraction" else sympy.Rational)(int(p, 16), int(q, 16))
        case ["complex", float(real), float(imaginary)]:
            return complex(real, imaginary)
        case ["dict", keys, values]:
            return dict(zip(each(keys), each(values), strict=True))
        case [str(name), items] if name in CONTAINERS:
            return CONTAINERS[name](each(items))
        case ["array", shape, str(kind), str(content)] if np.dtype(kind).kind in "biufc":
            return np.frombuffer(base64.b64decode(content), kind).reshape(shape).copy()
        case ["objects", shape, items]:
            return np.fromiter(each(items), object).reshape(shape)
        case ["matrix", int(rows), int(columns), items]:
            return sympy.Matrix(rows, columns, formulas(items))
        case ["float", float(value)]:
            return sympy.Float(value)
        case ["symbol", str(name), dict(assumptions)]:
            return sympy.Symbol(name, **assumptions)
        case ["applied", str(name), items]:
            return sympy.Function(name)(*formulas(items))
        case ["constant", str(name)] if isinstance(_classes()[name], Singleton):
            return _classes()[name]()
        case ["formula", str(name), items]:
            return _classes()[name](*formulas(items))
        case ["reference", int(number), str(kind), bool(is_function)]:
            return resolve(number, kind, is_function)
    raise ValueError("not a value")


@functools.cache
def _classes() -> dict[str, Any]:
    """Return SymPy's own kinds of formula by name."""
    found, waiting = {}, [sympy.Basic]
    while waiting:
        kind = waiting.pop()
        waiting += kind.__subclasses__()
        if str(kind.__module__).startswith("sympy."):
            found[kind.__name__] = kind
    public = {name: kind for name, kind in vars(sympy).items() if name in found}
    return found | {name: kind for name, kind in public.items() if isinstance(kind, type)}
