"""The health check, and the warm-up that comes before it first answers."""

import re

from dash import Dash

from fracdash.io import bundled, scenarios
from fracdash.service.settings import settings
from fracdash.web.readouts import readouts


def health() -> dict[str, str]:
    """Well even without Redis: the sliders work, and a restart would not bring it back."""
    if not settings().redis_url:
        return {"status": "ok"}
    from fracdash.service.redis_link import link

    return {"status": "ok", "redis": "up" if link().answers() else "down"}


def warm(app: Dash) -> None:
    """Do before forking what each worker's first visitor would otherwise wait for."""
    for study in bundled.studies():
        readouts(scenarios.load(study.name))
    client = app.server.test_client()
    bundles = re.findall(r'src="([^"]*_dash-component-suites/[^"]*)"', client.get("/").text)
    bundles.append("/_dash-component-suites/plotly/package_data/plotly.min.js")
    for address in ["/_dash-layout", *bundles]:
        for encoding in ("br", "gzip"):  # Browsers ask for gzip alone over plain HTTP.
            client.get(address, headers={"Accept-Encoding": encoding})
