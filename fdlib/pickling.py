"""Pickling for results that keep the user's functions, which `pickle` can only store by name.

A lambda has no name, and a function typed in a notebook has none that another process knows. Such
a function is stored by value: its code, and the variables that it reads. cloudpickle does the same,
but another version of Python cannot open its files, and a result must keep its arrays there.
"""

import builtins
import copy
import dis
import functools
import importlib
import importlib.util
import io
import marshal
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NoReturn

from .datatypes import Array, Numbers

_ATTRIBUTES = ("__name__", "__qualname__", "__module__", "__defaults__", "__kwdefaults__")
Variables = dict[str, object]
Recipe = tuple[object, ...]  # what `__reduce__` returns


class KeepsFunctions:
    """The base of a class whose attributes may hold any function, however deep."""

    def __getstate__(self) -> Variables:
        return _State(vars(self))


class PicklableFunction(KeepsFunctions):
    """A nested function that can be pickled. It keeps its name and its signature."""

    def __init__(self, function: Callable[..., Array]):
        self.__wrapped__ = function
        functools.update_wrapper(self, function, ("__module__", "__name__", "__qualname__"))

    def __call__(self, *args: Numbers, **keywords: Numbers) -> Array:
        return self.__wrapped__(*args, **keywords)


class _State(Variables):
    """Attributes that go through `_Pickler`, whichever pickler meets them."""

    def __reduce__(self) -> Recipe:
        file = io.BytesIO()
        try:
            _Pickler(file).dump(self)
        except (TypeError, AttributeError, pickle.PicklingError) as error:
            raise pickle.PicklingError(
                f"The result keeps the data of its problem, and these use something that cannot be "
                f"pickled: {error}. Give data that do without it, or pickle the result's arrays."
            ) from error
        return pickle.loads, (file.getvalue(),)

    def __deepcopy__(self, memo: dict[int, object]) -> Variables:
        return copy.deepcopy(dict(self), memo)


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, _State):  # filled afterwards, since it may lead back to its owner
            return dict, (), None, None, iter(item.items())
        if isinstance(item, ModuleType):
            return importlib.import_module, (item.__name__,)
        if isinstance(item, FunctionType) and not _importable(item):
            return _by_value(item)
        if isinstance(item, type(functools.cache(abs))) and not _importable(item):
            return functools.cache, (item.__wrapped__,)
        return NotImplemented


def _importable(function: Any) -> bool:
    """Tell whether another process would find a function under its name."""
    found = sys.modules.get(function.__module__)
    for name in function.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is function and function.__module__ != "__main__"


def _by_value(function: FunctionType) -> Recipe:
    """Make a function in two steps, so that its variables may refer to it."""
    code, scope = function.__code__, function.__globals__
    steps = list(_instructions(code))
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    outer = {name: scope[name] for name in sorted(names & scope.keys())}
    outer["__package__"] = scope.get("__package__")
    cells = {}
    for k, cell in enumerate(function.__closure__ or ()):
        with suppress(ValueError):  # a variable that has no value yet
            cells[k] = cell.cell_contents
    words = {step.argval for step in steps if step.opcode in dis.hasname}
    parts = [part for item in (*outer.values(), *cells.values()) for part in _parts(item, words)]
    attributes = {name: getattr(function, name) for name in _ATTRIBUTES} | vars(function)
    made = importlib.util.MAGIC_NUMBER, sys.version.split()[0], marshal.dumps(code)
    return _blank, made, (outer, cells, attributes, parts), None, None, _fill


def _parts(package: object, words: set[str]) -> Iterator[ModuleType]:
    """Yield the modules that must be imported too, for a call such as ``package.part.f(x)``."""
    if isinstance(package, ModuleType):
        for word in sorted(words):
            part = sys.modules.get(name := f"{package.__name__}.{word}")
            if part and part.__name__ == name:
                yield from (part, *_parts(part, words))


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _blank(magic: bytes, version: str, marshalled: bytes) -> Callable[..., object]:
    """Return a function without its variables. Another Python's code could crash this one."""
    if magic != importlib.util.MAGIC_NUMBER:
        return functools.partial(_refuse, version)
    code = marshal.loads(marshalled)
    scope = {"__builtins__": builtins}
    return FunctionType(code, scope, closure=tuple(CellType() for _ in code.co_freevars))


def _fill(function: object, state: tuple[Variables, dict[int, object], Variables, object]) -> None:
    outer, cells, attributes, _ = state
    if isinstance(function, FunctionType):
        function.__globals__.update(outer)
        for k, cell in enumerate(function.__closure__ or ()):
            if k in cells:
                cell.cell_contents = cells[k]
        for name, value in attributes.items():
            setattr(function, name, value)


def _refuse(version: str, *args: object, **keywords: object) -> NoReturn:
    raise RuntimeError(
        f"This needs a function that was pickled by Python {version}, and runs only there. The "
        "result's arrays are intact. For the rest, load it in that Python, or solve again."
    )
