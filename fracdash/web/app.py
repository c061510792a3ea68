"""The Dash application."""

import logging
import pkgutil
from importlib import import_module

from dash import Dash

from fracdash.io.resources import ASSETS
from fracdash.web import features, headers, shell, tabs
from fracdash.web.kit.wiring import attach

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>
<noscript>fracdash needs JavaScript.</noscript>
{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def create_app() -> Dash:
    """A new application; its `server` is the WSGI callable."""
    for name in plug_ins():
        try:
            import_module(name)
        except Exception:
            logging.getLogger(__name__).exception("%s is left out of the page", name)
    app = Dash(
        "fracdash",
        title="fracdash",
        update_title="",
        assets_folder=str(ASSETS),
        suppress_callback_exceptions=True,  # Most components arrive after the first layout.
    )
    app.index_string = INDEX.replace("ICON", app.get_asset_url("icon.svg"))
    app.layout = shell.layout()
    attach(app)
    headers.secure(app)
    return app


def plug_ins() -> list[str]:
    """The names of the modules that add tabs and features."""
    return [
        module.name
        for package in (tabs, features)
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    ]
