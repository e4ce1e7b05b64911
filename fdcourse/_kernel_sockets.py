"""How the build, the grader and the tests start Jupyter kernels."""

import os
import secrets
import sysconfig
import tempfile
from typing import Any

from jupyter_client.provisioning import LocalProvisioner

LONGEST_PATH = 100  # the address of a socket file holds 103 bytes on macOS


class SocketFiles(LocalProvisioner):
    """Starts a kernel on socket files, where the system has them, instead of TCP ports.

    Jupyter picks five free ports, and the kernel opens them a second later. When kernels start side
    by side, another may take one meanwhile, and the first then dies. Files cannot be taken so.
    """

    async def pre_launch(self, **kwargs: Any) -> dict[str, Any]:
        manager: Any = self.parent
        folder = os.path.dirname(manager.connection_file) or tempfile.gettempdir()
        stem = os.path.join(os.path.abspath(folder), f".kernel-{secrets.token_hex(6)}")
        fits = os.name == "posix" and len(os.fsencode(stem)) <= LONGEST_PATH
        if fits and manager.transport == "tcp":  # a kernel that restarts keeps its files
            manager.transport, manager.ip, manager.cache_ports = "ipc", stem, False
        return await super().pre_launch(**kwargs)


def prepare() -> None:
    """Make what this process starts use its Python, activated or not, and `SocketFiles`."""
    # Kernels are started as `python`, and nbgrader calls `alembic`, both through the PATH.
    scripts = sysconfig.get_path("scripts")
    if os.get_exec_path()[:1] != [scripts]:
        os.environ["PATH"] = os.pathsep.join([scripts, *os.get_exec_path()])
    os.environ["JUPYTER_DEFAULT_PROVISIONER_NAME"] = "fdcourse-socket-files"
