"""The buttons that need the repository's address, shown only when there is one."""

from sphinx.application import Sphinx
from sphinx.config import Config


def configure(app: Sphinx, config: Config) -> None:
    """Turn on the Binder and repository buttons if ``repository.url`` is set."""
    options = config.html_theme_options
    known = bool(options.get("repository_url"))
    options["use_repository_button"] = options["use_issues_button"] = known
    options["launch_buttons"] = {
        "binderhub_url": "https://mybinder.org" if known else "",
        "notebook_interface": "jupyterlab",
    }
