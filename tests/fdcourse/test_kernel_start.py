"""Kernels that start side by side must not depend on a free TCP port."""

import os
import tempfile

import pytest
from jupyter_client.manager import start_new_kernel

pytestmark = pytest.mark.skipif(os.name != "posix", reason="socket files are a POSIX feature")


def transport_of_a_working_kernel():
    manager, client = start_new_kernel(startup_timeout=300)
    try:
        assert client.execute_interactive("1 + 1", timeout=300)["content"]["status"] == "ok"
        return manager.transport
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_a_kernel_uses_socket_files_and_leaves_none(monkeypatch):
    with tempfile.TemporaryDirectory() as folder:  # pytest's own folders have long names
        monkeypatch.setattr(tempfile, "tempdir", folder)
        assert transport_of_a_working_kernel() == "ipc"
        assert os.listdir(folder) == []


def test_a_folder_too_long_for_a_socket_is_no_obstacle(tmp_path, monkeypatch):
    folder = tmp_path / ("long" * 30)
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert transport_of_a_working_kernel() == "tcp"
