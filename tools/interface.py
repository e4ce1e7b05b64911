"""Print the public interface as JSON: ``python tools/interface.py``, in the checkout to describe.

``tests/released/interface.json`` is this listing for the last release. A name maps to its
parameters, each as [name, kind, default], and a command to its flags in the same form.
"""

import argparse
import dataclasses
import importlib
import inspect
import json
import sys
from collections.abc import Iterator
from unittest import mock

MODULES = ["fdlib", "fdcourse", "fdcourse.key", "fdlib.poisson", "fdlib.schemes.notation"]
#: Results that users receive, and that no module lists.
OTHERS = ["fdlib.classification.Classification"]
Parameters = list[list[str | None]]


def interface() -> dict[str, Parameters | None]:
    """Return every public name and command."""
    found = [pair for name in MODULES for pair in _described(name, importlib.import_module(name))]
    for name in OTHERS:
        module, _, last = name.rpartition(".")
        found += _described(name, getattr(importlib.import_module(module), last))
    return dict(sorted([*found, *_commands()], key=lambda pair: pair[0]))


def _described(name: str, item: object) -> Iterator[tuple[str, Parameters | None]]:
    ours = str(getattr(item, "__module__", "")).startswith("fd")
    if inspect.ismodule(item):
        own = [n for n, v in vars(item).items() if n[0] != "_" and _is_own(item.__name__, v)]
        for member in getattr(item, "__all__", own):
            yield from _described(f"{name}.{member}", getattr(item, member))
    elif inspect.isclass(item) and ours:
        yield name, _parameters(item)
        fields = (
            [f.name for f in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
        )
        for member in {*dir(item), *fields} - set(dir(Exception)):
            if member[0] != "_":
                yield f"{name}.{member}", _parameters(getattr(item, member, None))
    else:
        yield name, _parameters(item) if ours else None


def _is_own(module: str, value: object) -> bool:
    """Tell what a module without ``__all__`` defines, symbols included, from what it imports."""
    return getattr(value, "__module__", "") == module or hasattr(type(value), "free_symbols")


def _parameters(item: object) -> Parameters | None:
    if not (inspect.isfunction(item) or inspect.ismethod(item) or inspect.isclass(item)):
        return None
    if inspect.isclass(item) and issubclass(item, Exception):
        return None
    parameters = inspect.signature(item).parameters.values()
    if any(p.name[0] == "_" for p in parameters):  # a result, which users never construct
        return None
    return [[p.name, p.kind.name, _written(p.default)] for p in parameters]


def _written(default: object) -> str | None:
    return None if default is inspect.Parameter.empty else repr(default).partition(" at 0x")[0]


def _commands() -> Iterator[tuple[str, Parameters]]:
    from fdcourse import cli

    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.return_value.run.return_value = 0
        cli.main([])
    actions = parse.call_args.args[0]._actions  # noqa: SLF001
    commands = next(a.choices for a in actions if a.choices)
    for name, parser in commands.items():
        flags: Parameters = [
            [flag, f"{'KEYWORD_ONLY' if a.option_strings else 'POSITIONAL'} {a.nargs}", default]
            for a in parser._actions  # noqa: SLF001
            for default in [None if a.required else _written(a.default)]
            for flag in a.option_strings or [a.dest]
        ]
        yield f"command {name}", sorted(flags, key=lambda flag: "KEYWORD" in str(flag[1]))


if __name__ == "__main__":
    sys.path.insert(0, "")
    lines = (f"{json.dumps(name)}: {json.dumps(given)}" for name, given in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
