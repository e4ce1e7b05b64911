"""Running a cell, after the cells above that it needs.

Each run starts from an empty namespace. So a result depends only on the text in the page, and
stopping Python loses nothing.
"""

import ast
import builtins
import contextlib
import linecache
import re
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..key.python_errors import explain
from .needs import needed
from .outputs import Record, Screen

#: The screen of the cell that is running.
screens = [Screen()]
MOST_FRAMES = 4


def display(*objects: Any, **options: Any) -> None:
    """Show objects under the cell that is running."""
    screens[-1].display(*objects, **options)


def new_namespace() -> dict[str, Any]:
    """Return the globals with which a notebook starts."""
    return {"__name__": "__main__", "__builtins__": builtins, "display": display}


def run(cells: Sequence[str], target: int, send: Callable[[Record], None] | None) -> Screen:
    """Run one cell, and return its screen. An error in a cell above it ends the run there."""
    namespace, screen = new_namespace(), Screen(send)
    for k in needed(cells, target):
        if error := execute(cells[k], k, namespace, Screen(), checks=False):
            screen.add(mishap(error) | {"above": k})
            return screen
    if error := execute(cells[target], target, namespace, screen):
        screen.add(mishap(error))
    return screen


def execute(
    source: str, number: int, namespace: dict[str, Any], screen: Screen, checks: bool = True
) -> BaseException | None:
    """Run one cell as a notebook does, and return the error that stopped it, if any.

    Without `checks` its assertions are passed over, since they hold for the book's numbers only.
    """
    name = f"<cell {number}>"
    source = re.sub(r"(?m)^%matplotlib\b.*", "", source)
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    try:
        with showing(screen):
            statements = [s for s in ast.parse(source, name).body if checks or not _is_check(s)]
            shows = statements and not source.rstrip().endswith(";")
            last = statements.pop() if shows and isinstance(statements[-1], ast.Expr) else None
            exec(compile(ast.Module(statements, []), name, "exec"), namespace)
            if isinstance(last, ast.Expr):
                value = eval(compile(ast.Expression(last.value), name, "eval"), namespace)
                if value is not None:
                    screen.display(value)
    except (Exception, SystemExit, KeyboardInterrupt) as error:
        return error
    return None


@contextlib.contextmanager
def showing(screen: Screen) -> Iterator[None]:
    """Send what is printed, displayed, drawn or warned of to a screen."""

    def warn(message: Any, category: type, *_: Any, **__: Any) -> None:
        screen.add({"kind": "warning", "text": f"{category.__name__}: {message}"})

    screens.append(screen)
    printing: Any = screen
    try:
        with (
            contextlib.redirect_stdout(printing),
            contextlib.redirect_stderr(printing),
            warnings.catch_warnings(),
        ):
            warnings.showwarning = warn
            try:
                yield
            finally:
                screen.flush()
                screen.show_open_figures()
    finally:
        screens.pop()


def mishap(error: BaseException) -> Record:
    """Return a short traceback: the learner's own lines, and the cause."""
    own = [f for f in traceback.extract_tb(error.__traceback__) if f.filename.startswith("<cell")]
    calls = [f"Line {frame.lineno}, {frame.line!r}, led to:" for frame in own[:-1][:MOST_FRAMES]]
    cause = explain(error).replace(", and run the cells above.", ".")
    if isinstance(error, SyntaxError) and re.match(r"\s*[%!]", error.text or ""):
        cause = f"Line {error.lineno}: commands that begin with % or ! work in Jupyter only."
    elif isinstance(error, ModuleNotFoundError):
        cause += ". The page has NumPy, SciPy, SymPy, Matplotlib and fdlib."
    elif isinstance(error, AssertionError) and not error.args:
        cause += "\nIf you changed a number, nothing is broken: this line tests the book's own."
    return {"kind": "error", "text": "\n".join([*calls, cause])}


def _is_check(statement: ast.stmt) -> bool:
    match statement:
        case ast.Assert() | ast.Expr(ast.Call(func=ast.Name(id="verify"))):
            return True
    return False
