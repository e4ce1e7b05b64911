"""Which of the cells above must run before a cell can, judged from the names that they use."""

import ast
import copy
import re
import symtable
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

#: Methods that change their object even where their result is used.
CHANGING = {"append", "extend", "insert", "pop", "remove", "add", "update", "setdefault", "sort"}
CHANGING |= {"clear", "fill", "reverse", "seed", "shuffle"}
CHANGING |= {"random", "uniform", "normal", "standard_normal", "integers", "choice", "permutation"}
ANY_NAME = "*"  # what `from module import *` may set
Scope = ast.FunctionDef | ast.Lambda | ast.ClassDef


@dataclass
class Names:
    """What a cell does with global names."""

    reads: set[str] = field(default_factory=set)  # as the cells above left them
    reads_later: set[str] = field(default_factory=set)  # in its functions, when they are called
    sets: set[str] = field(default_factory=set)  # for sure
    may_set: set[str] = field(default_factory=set)
    alters: set[str] = field(default_factory=set)  # in place, perhaps
    calls: list[tuple[str, set[str]]] = field(default_factory=list)  # each with its arguments
    #: Its functions that alter more than their own variables, each with the globals that it does.
    effects: dict[str, set[str]] = field(default_factory=dict)


def needed(cells: Sequence[str], target: int) -> list[int]:
    """Return, in order, the cells above `target` whose work it may depend on.

    Examples
    --------
    >>> needed(["a = [1]", "b = 2", "a.append(3)", "print(a)"], 3)
    [0, 2]
    """
    above = [_names(cell) for cell in cells[: target + 1]]
    changes = [_changes(cell, above) for cell in above]
    found: set[int] = set()
    waiting = [target]
    while waiting:
        k = waiting.pop()
        sources = {j for j in range(k + 1, target) if above[k].reads_later & changes[j]}
        for name in above[k].reads:
            for j in reversed(range(k)):
                if {name, ANY_NAME} & changes[j]:
                    sources.add(j)
                if name in above[j].sets:
                    break
        waiting += sources - found
        found |= sources
    return sorted(found)


def sets(cell: str) -> set[str]:
    """Return the global names to which a cell may give a new value."""
    return _names(cell).may_set


def symbol_table(statement: ast.stmt) -> symtable.SymbolTable:
    """Return a statement's names, with a scope for each comprehension on every Python."""
    code = ast.unparse(_AsGenerators().visit(copy.deepcopy(statement)))
    return symtable.symtable(code, "cell", "exec")


class _AsGenerators(ast.NodeTransformer):
    """From Python 3.12 on, only a generator keeps its variables apart in a symbol table."""

    def visit(self, node: ast.AST) -> ast.AST:
        match node := self.generic_visit(node):
            case ast.ListComp(item, loops) | ast.SetComp(item, loops):
                return ast.GeneratorExp(item, loops)
            case ast.DictComp(key, value, loops):
                return ast.GeneratorExp(ast.Tuple([key, value], ast.Load()), loops)
        return node


def _changes(cell: Names, everything: Sequence[Names]) -> set[str]:
    changed = cell.may_set | cell.alters
    for other in everything:
        for function, arguments in cell.calls:
            if function in other.effects:
                changed |= arguments | other.effects[function]
    return changed


@lru_cache(1000)
def _names(source: str) -> Names:
    names = Names()
    try:
        statements = ast.parse(source).body
        tables = list(map(symbol_table, statements))
    except (SyntaxError, ValueError, RecursionError):  # it is run for its error, if it is needed
        names.may_set = set(re.findall(r"(?m)^(?:def )?(\w+)\s*[=(]", source))
        return names
    for statement, table in zip(statements, tables, strict=True):
        inner = _globals_read(table.get_children())
        read = {s.get_name() for s in table.get_symbols() if s.is_referenced()}
        made = {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
        nodes = list(_outside_functions(statement))
        read |= {_root(node.target) for node in nodes if isinstance(node, ast.AugAssign)}
        counters = {
            name for node in nodes if isinstance(node, ast.For) for name in _ids(node.target)
        }
        counters -= {
            name for node in nodes if isinstance(node, ast.For) for name in _ids(node.iter)
        }
        names.reads |= (read | inner) - names.sets - counters
        names.reads_later |= inner if any(isinstance(node, Scope) for node in nodes) else set()
        names.may_set |= made | {node.name for node in nodes if isinstance(node, ast.alias)} & {"*"}
        if isinstance(statement, ast.Assign | ast.Import | ast.ImportFrom | Scope):
            names.sets |= made
        if isinstance(statement, ast.FunctionDef):
            _note_effects(statement, table.get_children()[-1], names)
    shown = statements[-1] if statements else None
    everything = [node for statement in statements for node in _outside_functions(statement)]
    names.alters = _altered(everything, shown)
    names.calls = [
        (node.func.id, {_root(argument) for argument in [*node.args, *node.keywords]})
        for node in everything
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    ]
    return names


def _note_effects(function: ast.FunctionDef, table: symtable.SymbolTable, names: Names) -> None:
    declared = {s.get_name() for s in table.get_symbols() if s.is_declared_global()}
    own = {s.get_name() for s in table.get_symbols() if s.is_local() and not s.is_parameter()}
    parameters = {s.get_name() for s in table.get_symbols() if s.is_parameter()}
    if outer := _altered(list(ast.walk(function)), None) - own | declared:
        names.effects[function.name] = outer - parameters


def _altered(nodes: Sequence[ast.AST], shown: ast.stmt | None) -> set[str]:
    """Return the names whose objects some code may change in place."""
    found = set()
    for node in nodes:
        match node:
            case ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store()):
                found.add(_root(node))
            case ast.AugAssign(target=target) | ast.keyword(arg="out", value=target):
                found.add(_root(target))
            case ast.Call(func=ast.Attribute(attr=method, value=owner)) if method in CHANGING:
                found.add(_root(owner))
            case ast.Expr(ast.Call(func=ast.Attribute(attr=method) as called, args=arguments)):
                if _root(called) in ("np", "numpy"):  # as in np.fill_diagonal(A, 1)
                    found |= set(map(_root, arguments[:1]))
                elif node is not shown and _root(called) != "fd" and not method.startswith("plot"):
                    found.add(_root(called))
    for node in reversed(nodes):  # a second name, or a view, of the same object
        match node:
            case ast.Assign(targets=[target], value=value) | ast.For(target=target, iter=value):
                if _ids(target) & found:
                    found |= set(map(_root, getattr(value, "elts", [value])))
    return found - {""}


def _root(node: ast.AST) -> str:
    """Return the name that a chain such as a.b[1].c starts from, or nothing."""
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Starred | ast.keyword):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def _ids(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


def _outside_functions(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, Scope):
        for child in ast.iter_child_nodes(node):
            yield from _outside_functions(child)


def _globals_read(scopes: Sequence[symtable.SymbolTable]) -> set[str]:
    found = set()
    for scope in scopes:
        found |= {s.get_name() for s in scope.get_symbols() if s.is_global() and not s.is_local()}
        found |= _globals_read(scope.get_children())
    return found
