"""Run inside Pyodide, by compile.mjs: import what the course uses, and compile all that came in."""

import importlib
import importlib.util
import marshal
import pkgutil
import site
import sys
import zipfile
from pathlib import Path

STANDARD = "/lib/python312.zip/"
USED = [
    *("scipy.ndimage", "scipy.optimize", "scipy.integrate", "scipy.interpolate", "numpy.random"),
    *("sympy.physics.units", "sympy.tensor.tensor", "sympy.assumptions.satask"),
    *("sympy.sets.setexpr", "sympy.printing.numpy", "sympy.integrals.manualintegrate"),
    *("sympy.integrals.heurisch", "sympy.integrals.risch", "sympy.codegen.ast", "timeit"),
    *("mdit_py_plugins.dollarmath", "PIL.PngImagePlugin", "matplotlib.tri"),
]
UNCHECKED = (1).to_bytes(4, "little") + bytes(8)  # the flags and the hash of a .pyc never checked


def write(path: str) -> None:
    """Write a zip with the code of each module, under the path of its source."""
    sys.dont_write_bytecode = False  # so that most are compiled only once
    for package in map(importlib.import_module, ("fdlib", "fdcourse.page", "fdcourse.ledger")):
        found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        USED.extend(module.name for module in found if not module.name.endswith(".numba_loops"))
    for name in USED:
        importlib.import_module(name)
    packages = site.getsitepackages()[0] + "/"
    sources = {getattr(module, "__file__", None) or "" for module in list(sys.modules.values())}
    with zipfile.ZipFile(path, "w") as archive, zipfile.ZipFile(STANDARD[:-1]) as standard:
        for source in sorted(name for name in sources if name.endswith(".py")):
            if source.startswith(STANDARD):
                name = source.removeprefix(STANDARD)
                place, text = f"standard/{name}", standard.read(name)
            elif source.startswith(packages):
                place, text = f"site/{source.removeprefix(packages)}", Path(source).read_bytes()
            else:
                continue
            cached = Path(importlib.util.cache_from_source(source))
            if cached.exists():
                code = cached.read_bytes()[16:]
            else:
                code = marshal.dumps(compile(text, source, "exec", dont_inherit=True))
            archive.writestr(place, importlib.util.MAGIC_NUMBER + UNCHECKED + code)
