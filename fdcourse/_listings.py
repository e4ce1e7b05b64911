"""The library's own functions in a chapter: ``% library: heat.theta_step`` stands for its source."""

import ast
import inspect
import pkgutil
import re
import textwrap

PLACE = re.compile(r"^% library: (.+)$", re.MULTILINE)


def with_listings(text: str) -> str:
    """Replace each such line by a box that opens on the functions which it names."""
    return PLACE.sub(lambda place: _box(place[1].split()), text)


def _box(names: list[str]) -> str:
    listings: dict[str, list[str]] = {}
    for name in names:
        function = pkgutil.resolve_name(f"fdlib.{name}")
        module = f"{function.__module__.replace('.', '/')}.py"
        listings.setdefault(module, []).append(_source(inspect.unwrap(function)))
    code = "\n\n\n".join(f"# {file}\n\n" + "\n\n\n".join(own) for file, own in listings.items())
    title = ", ".join(name.rpartition(".")[2] for name in names)
    opening = f"::::{{admonition}} In the library: {title}\n:class: library\n"
    return f"{opening}\n```python\n{code}\n```\n::::"


def _source(function: object) -> str:
    """Return a function without its decorators, and without the reference part of its docstring."""
    text = textwrap.dedent(inspect.getsource(function))  # type: ignore[arg-type]
    text = "\n".join(text.splitlines()[ast.parse(text).body[0].lineno - 1 :])
    return re.sub(r'(?s)\n\n +[A-Z][\w ]+\n +-{4,}\n.*?\n( +""")', r"\n\1", text, count=1)
