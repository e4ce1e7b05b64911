"""A real JupyterLab on the loopback address, set up as Binder sets it up."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
ROOT = Path(__file__).parents[2]
PAGE = "07-heat-equation.md"


@pytest.fixture(scope="module")
def lab(chromium, tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    for folder in ("chapters", "exercises"):
        (home / "course" / folder).mkdir(parents=True)
        shutil.copy(ROOT / folder / PAGE, home / "course" / folder)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    env = os.environ | {"HOME": str(home), "JUPYTER_RUNTIME_DIR": str(home / "run"), "PATH": path}
    subprocess.run(["bash", ROOT / "postBuild"], env=env, cwd=home, check=True)
    token = secrets.token_hex(16)
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"),
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=home / "course", env=env, stdout=log, stderr=log)
    try:
        for _ in range(600):
            if "is running at" in (home / "log").read_text() or server.poll() is not None:
                break
            time.sleep(0.2)
        found = list((home / "run").glob("jpserver-*.json"))
        assert found, (home / "log").read_text()
        port = json.loads(found[0].read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab/workspaces/{{0}}/tree/{{0}}/{PAGE}?token={token}"
    finally:
        server.terminate()
        server.wait(60)


NOTEBOOK = "window.jupyterapp.shell.currentWidget"


def run_all(page):
    """Run the notebook, and return the text of all its outputs."""
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = page.evaluate(f"{NOTEBOOK}.content.model.toJSON().cells")
    return [output for cell in cells for output in cell.get("outputs", ())]


def test_a_chapter_runs_and_its_slider_redraws_the_figure(page, lab):
    page.goto(lab.format("chapters"))
    outputs = run_all(page)
    assert [output for output in outputs if output["output_type"] == "error"] == []
    assert "62.604" in json.dumps(outputs)

    page.evaluate(
        f"""async () => {{
            const notebook = {NOTEBOOK}.content;
            const holds = cell => cell.model.sharedModel.getSource().includes("fd.explore");
            await notebook.scrollToItem(notebook.widgets.findIndex(holds), "start");
        }}"""
    )
    explorer = page.locator(".widget-vbox").filter(has_text="0.4").first
    image = explorer.locator("img.widget-image")
    before = image.screenshot()
    explorer.locator(".noUi-handle").press("End")
    explorer = page.locator(".widget-vbox").filter(has_text="exceeds the limit 1/2")
    expect(explorer).to_be_visible(timeout=60_000)
    assert explorer.locator("img.widget-image").screenshot() != before


def test_a_sheet_answers_back(page, lab):
    page.goto(lab.format("exercises"))
    assert "No answer yet" in json.dumps(run_all(page))
    page.evaluate(
        f"""() => {{
            const answers = {{"number = ...": "number = 0.3", "longest = ...": "longest = 5"}};
            for (const cell of {NOTEBOOK}.content.model.sharedModel.cells)
                if (cell.getSource() in answers) cell.setSource(answers[cell.getSource()]);
        }}"""
    )
    text = json.dumps(run_all(page))
    assert "7.2a (1/1): Right." in text
    assert "7.2b (0/1): This step gives r = 1" in text
