"""Formulas typed as text. Only mathematics is read: text can run no other code."""

import ast
import re
from typing import Any

import sympy

from .base import COMMA, POWER, Unreadable

_OTHERS = "And Or Not Eq Ne Lt Le Gt Ge Rational Interval Union Derivative Integral diff"
FUNCTIONS = {name: getattr(sympy.functions, name) for name in sympy.functions.__all__}
FUNCTIONS |= {name: getattr(sympy, name) for name in [*_OTHERS.split(), "Sum", "Product"]}
FUNCTIONS |= {"abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max, "arctan": sympy.atan}
CONSTANTS = {"pi": sympy.pi, "π": sympy.pi, "I": sympy.I, "oo": sympy.oo, "nan": sympy.nan}
_SIGNS = {"−": "-", "–": "-", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "×": "*", "·": "*"}
_SIGNS |= {"½": "(1/2)", "¼": "(1/4)", "¾": "(3/4)", "∞": "oo"}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
#: What is written on paper, and how Python writes it.
_HABITS = {
    r"=([<>])": r"\1=",
    r"\|([^|<>=]+)\|": r"abs(\1)",
    r"√\s*([\w.]+(?![\w.(]))": r"sqrt(\1)",
    r"√(?=\()": "sqrt",
    r"\b(sin|cos|tan)\*\*(\d)(\([^()]*\))": r"\1\3**\2",
    r"&+|\bAND\b": " and ",  # so that it binds less tightly than <
    r"\|+|\bOR\b": " or ",
    r"\b(np|sp|numpy|sympy|math)\.": "",
    r"\blambda\b": "lambda_",
    r"(?<![<>=!])=(?!=)": "==",
}
_OPERATIONS: dict[type, Any] = {
    ast.Add: lambda a, b: a + b,
    ast.Sub: lambda a, b: a - b,
    ast.Mult: lambda a, b: a * b,
    ast.Div: lambda a, b: a / b,
    ast.Pow: lambda a, b: _power(a, b),
    ast.USub: lambda a: -a,
    ast.UAdd: lambda a: a,
    ast.And: sympy.And,
    ast.Or: sympy.Or,
    **dict.fromkeys([ast.Not, ast.Invert], sympy.Not),
    **{ast.Lt: sympy.Lt, ast.LtE: sympy.Le, ast.Gt: sympy.Gt, ast.GtE: sympy.Ge},
    **{ast.Eq: sympy.Eq, ast.NotEq: sympy.Ne},
}


def parse(text: str) -> Any:
    """Return the formula, equation or condition that a text holds.

    Examples
    --------
    >>> parse("C² ≤ 2*r ≤ 1")
    (2*r <= 1) & (C**2 <= 2*r)
    """
    code = with_python_signs(text)
    if not code.strip("."):
        raise Unreadable("Part of your answer is still blank.")
    if "^" in code:
        raise Unreadable(POWER)
    if re.search(r"\d,\d", code) and not re.search(r"(^\[|\w[(\[])[^()]*\d,\d", code):
        raise Unreadable(COMMA)
    code = with_python_habits(code)
    try:
        return _build(ast.parse(code, mode="eval").body)
    except (SyntaxError, TypeError, ValueError, KeyError, AttributeError, RecursionError):
        raise Unreadable(f"{text!r:.80} is not a formula. {_advice(code)}") from None


def with_python_signs(text: str) -> str:
    """Return a text on one line, with the signs that a keyboard has."""
    code = " ".join("".join(_SIGNS.get(c, c) for c in text).split())
    return re.sub("[⁰¹²³⁴-⁹⁻]+", lambda power: "**" + power[0].translate(_RAISED), code)


def with_python_habits(code: str) -> str:
    """Return a formula with its moduli, roots and links between conditions in Python's form."""
    for habit, python in _HABITS.items():
        code = re.sub(habit, python, code)
    return code


def _power(base: Any, exponent: Any) -> Any:
    """Refuse a power such as 9**9**9, which SymPy would work out to its last digit."""
    digits = max((len(hex(abs(x.p) + x.q)) for x in base.atoms(sympy.Rational)), default=1)
    if exponent.is_Rational and abs(exponent) * digits > 10_000:
        raise Unreadable("A power in your answer is too large to work out.")
    return base**exponent


def _advice(code: str) -> str:
    if re.search(r"\d,\d", code):
        return COMMA
    if re.search(r"\bnan\b", code):
        return "It holds NaN (not a number)."
    if re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?( [^\W\d].*| ?[°%].*)", code):
        return "Give a number without its unit, and write every product with *."
    if re.fullmatch(r"[-+\d.]+(;? [-+\d.]+)+", code):
        return "Give several values as a list, such as [1, 2.5]."
    if code.count("(") != code.count(")") or code.count("[") != code.count("]"):
        return "Its brackets do not match."
    return "Write every product with *."


def _build(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=int() | float() | complex() as value):
            return sympy.sympify(value)
        case ast.Name(id=name):
            return CONSTANTS.get(name, sympy.Symbol("lambda" if name == "lambda_" else name))
        case ast.Tuple(elts=items) | ast.List(elts=items):
            return sympy.Tuple(*map(_build, items))
        case ast.Dict(keys=keys, values=values):
            return {_build(k): _build(v) for k, v in zip(keys, values, strict=True) if k}
        case ast.UnaryOp(op=sign, operand=operand):
            return _OPERATIONS[type(sign)](_build(operand))
        case ast.BinOp(left=left, op=operation, right=right):
            return _OPERATIONS[type(operation)](_build(left), _build(right))
        case ast.BoolOp(op=link, values=parts):
            return _OPERATIONS[type(link)](*map(_build, parts))
        case ast.Compare(left=first, ops=signs, comparators=others):
            sides = [_build(side) for side in (first, *others)]
            return sympy.And(
                *(_OPERATIONS[type(s)](*sides[k : k + 2]) for k, s in enumerate(signs))
            )
        case ast.Subscript(value=ast.Name(id=name), slice=index):
            indices = index.elts if isinstance(index, ast.Tuple) else [index]
            return sympy.Indexed(sympy.IndexedBase(sympy.Symbol(name)), *map(_build, indices))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return (FUNCTIONS.get(name) or sympy.Function(name))(*map(_build, arguments))
    raise SyntaxError
