"""The library's functions in a chapter: ``% library: heat.theta_step`` stands for its source."""

import ast
import inspect
import pkgutil
import re
import sys
import textwrap
from collections.abc import Callable

PLACE = re.compile(r"^% library: (.+)$", re.MULTILINE)


def with_listings(text: str) -> str:
    """Replace each such line by a box that opens on the functions which it names."""
    return PLACE.sub(lambda place: _box(place[1].split()), text)


def _box(names: list[str]) -> str:
    listings: dict[str, list[str]] = {}
    for name in names:
        function = pkgutil.resolve_name(f"fdlib.{name}")
        module = sys.modules[function.__module__]
        head = f'# {module.__name__}\n"""{module.__doc__}"""'  # it explains the arguments
        listings.setdefault(head, [head]).append(_source(inspect.unwrap(function)))
    code = "\n\n\n".join(part for parts in listings.values() for part in parts)
    title = ", ".join(name.rpartition(".")[2] for name in names)
    opening = f"::::{{admonition}} In the library: {title}\n:class: library\n"
    return f"{opening}\n```python\n{code}\n```\n::::"


def _source(function: Callable[..., object]) -> str:
    """Return a function without its decorators, and without the reference part of its docstring."""
    text = textwrap.dedent(inspect.getsource(function))
    text = "\n".join(text.splitlines()[ast.parse(text).body[0].lineno - 1 :])
    return re.sub(r'(?s)\n\n +[A-Z][\w ]+\n +-{4,}\n.*?"""', '"""', text, count=1)
