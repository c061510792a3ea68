"""Compression, what browsers may cache, and the URL prefix."""

from collections.abc import Callable, Iterable
from typing import Any

from dash import Dash
from dash.fingerprint import check_fingerprint
from flask import Request, Response, request
from flask_compress import Compress

_YEAR = 365 * 24 * 3600

Wsgi = Callable[[dict[str, Any], Any], Iterable[bytes]]


class _Bundles(dict[str, bytes]):
    """Keeps Dash's and Plotly's scripts compressed, since Plotly's alone takes many solves' time.

    Flask-Compress offers it every response, under "ALGORITHM;NAME". The rest have no name.
    """

    def set(self, key: str, compressed: bytes) -> None:
        if not key.endswith(";"):
            self[key] = compressed


def _bundle_name(request: Request) -> str:
    parts = request.view_args or {}
    if "fingerprinted_path" not in parts:
        return ""
    return f"{parts['package_name']}/{check_fingerprint(parts['fingerprinted_path'])[0]}"


def compress_and_cache(app: Dash) -> None:
    app.server.config.update(
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_CACHE_BACKEND=_Bundles,
        COMPRESS_CACHE_KEY=_bundle_name,
    )
    Compress(app.server)

    @app.server.after_request  # Runs before the compression, having been added after it.
    def set_lifetime(response: Response) -> Response:
        if request.method == "POST":
            response.cache_control.no_store = True
        elif (request.endpoint or "").endswith("dash_assets.static"):
            response.direct_passthrough = False
            response.make_sequence()  # A stream would not be offered as gzip.
            if "m" in request.args and response.status_code < 400:  # Dash adds the file's time.
                response.headers["Cache-Control"] = f"public, max-age={_YEAR}, immutable"
        elif "Cache-Control" not in response.headers:
            response.cache_control.no_cache = True
        return response


def under_prefix(application: Wsgi, prefix: str) -> Wsgi:
    """Answer with the prefix and without, so that a proxy may either keep it or strip it."""

    def answer(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(prefix):
            environ["PATH_INFO"] = "/" + path[len(prefix) :]
        return application(environ, start_response)

    return answer
