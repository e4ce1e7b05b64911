"""One attempt at one submission: nbgrader runs its cells, and the key judges its answers.

This is the whole life of a worker process. It asks `limits` before it takes each step.
"""

import gc
import multiprocessing
import os
import re
import secrets
import signal
import socket
import subprocess
import threading
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader.preprocessors import Execute

from .. import _kernel_sockets
from ..sheets.feedback import ASKING, Sheet
from ..sheets.sealed import unseal
from .bridge import Answers, Lost

#: A step is the index of a cell, or the label of a question.
Step = int | str
#: What most keys import, and SymPy as it goes. The workers share one copy.
PRELOAD = (
    *("scipy.ndimage", "scipy.optimize", "scipy.sparse.linalg"),
    *("sympy.physics.units", "sympy.tensor.tensor"),
    *("fdlib.bvp", "fdlib.classification", "fdlib.heat", "fdlib.poisson", "fdlib.schemes"),
)
#: Cells that would do nothing here. They are a third of a sheet.
IDLE = re.compile(f"({ASKING})?")
ENVIRONMENT = {
    "MPLBACKEND": "agg",
    "FDLIB_NO_PROGRESS": "1",
    "PIP_NO_INDEX": "1",  # a forgotten `%pip install` must not change the grader's packages
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
}


@dataclass(frozen=True)
class Job:
    """A submission's code, its student's key, and the seed of the inputs for its functions."""

    cells: list[str]
    sealed: str
    seed: int


class _Execute(Execute):
    """nbgrader's runner, which here keeps only errors: what a notebook prints earns nothing."""

    def output(self, outs: list[NotebookNode], msg: dict[str, Any], *details: Any) -> Any:
        wanted = msg["msg_type"] == "error" and not outs
        return super().output(outs, msg, *details) if wanted else None


def attempt(job: Job, skip: Collection[Step], folder: str, pipe: Any) -> None:
    """Run in `folder` every step but those in `skip`, and send what happens down the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the grader decides when to stop
    gc.freeze()  # a collection would copy every page that is shared with the other workers
    warnings.simplefilter("ignore")
    threading.Thread(target=_end_with_the_grader, daemon=True).start()
    try:
        _run(job, skip, folder, pipe)
    except (Lost, DeadKernelError):
        pipe.send(("died",))
    except Exception as error:
        pipe.send(("failed", f"{type(error).__name__}: {error}"))


def _run(job: Job, skip: Collection[Step], folder: str, pipe: Any) -> None:
    def begin(step: Step) -> None:
        pipe.send(("step", step))
        pipe.recv()

    contents = unseal(job.sealed)
    questions = [
        question for exercise in contents["exercises"] for question in exercise["questions"]
    ]
    listener, token = socket.create_server(("127.0.0.1", 0)), secrets.token_hex()
    opening = (
        "import gc as _gc; _gc.disable()\n"  # collecting would slow the imports, and free nothing
        "from fdcourse.grading.bridge import attach as _attach\n"
        "_gc.freeze(); _gc.enable()\n"
        f"_attach(get_ipython(), {listener.getsockname()[1]}, {token!r})\n{contents['setup']}"
    )
    notebook = new_notebook(cells=[new_code_cell(source) for source in [*job.cells, opening]])
    _kernel_sockets.prepare()
    manager = AsyncKernelManager(  # always this Python, whatever kernels the user has installed
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        connection_file=os.path.join(folder, ".kernel.json"),
    )
    runner = _Execute(timeout=None, shutdown_kernel="immediate", startup_timeout=300)
    runner.nb, runner.km, runner.raise_on_iopub_timeout = notebook, manager, False
    environment = {k: v for k, v in os.environ.items() if not k.startswith("FDCOURSE_")}
    environment |= ENVIRONMENT | {"IPYTHONDIR": os.path.join(folder, ".ipython")}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with runner.setup_kernel(cwd=folder, env=environment, cleanup_kc=True, **quiet):
        if errors := runner.execute_cell(notebook.cells[-1], len(job.cells)).outputs:
            raise RuntimeError(f"the sheet's opening cell stopped: {errors[0].evalue}")
        link = listener.accept()[0]
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if link.recv(len(token), socket.MSG_WAITALL) != token.encode():
            raise RuntimeError("another program answered in place of the kernel")
        for index, cell in enumerate(notebook.cells[:-1]):
            if index not in skip and not IDLE.fullmatch(cell.source):
                begin(index)
                for error in runner.execute_cell(cell, index).outputs[:1]:
                    pipe.send(("error", index, " ".join(map(str, error.traceback))[:1000]))
        os.environ["FDCOURSE_SEED"] = str(job.seed)
        sheet = Sheet(job.sealed, Answers(link, [q["name"] for q in questions]), job.cells)
        for label in (q["label"] for q in questions if q["label"] not in skip):
            begin(label)
            pipe.send(("verdict", label, sheet.check(label).hint))
    pipe.send(("done",))


def _end_with_the_grader() -> None:
    if grader := multiprocessing.parent_process():
        grader.join()
        for process in psutil.Process().children(recursive=True):
            process.kill()
        os._exit(1)
