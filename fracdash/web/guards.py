"""What every request passes through: the limits, plain refusals, and a line in the log."""

import logging
import time
from contextlib import ExitStack

from dash import Dash
from flask import Response, abort, g, request
from werkzeug.exceptions import HTTPException, InternalServerError, RequestEntityTooLarge

from fracdash.service.jobs.contract import FAULT
from fracdash.service.pacing import paced
from fracdash.service.refusals import Refusal
from fracdash.service.settings import settings

_SLOW_SECONDS = 5.0

_log = logging.getLogger(__name__)


def guard(app: Dash) -> None:
    server = app.server
    # The upload route raises this for its own requests.
    server.config["MAX_CONTENT_LENGTH"] = int(settings().request_megabytes * 2**20)
    server.config["PROPAGATE_EXCEPTIONS"] = False  # Even under FLASK_DEBUG.
    callbacks = f"{app.config.routes_pathname_prefix}_dash-update-component"

    @server.before_request
    def admit() -> None:
        g.started = time.monotonic()
        g.scope = ExitStack()
        g.scope.enter_context(paced(settings().request_seconds))
        if request.method != "POST":
            return
        if request.headers.get("Sec-Fetch-Site") == "cross-site":
            abort(403, "Only fracdash's own page may send this.")
        if request.content_encoding:  # It could unpack to far more than the limit.
            abort(415, "Requests must not be compressed.")
        if request.endpoint == callbacks:
            g.callback = _callback_of(app)

    server.after_request(_note)
    server.teardown_request(lambda _: g.pop("scope", ExitStack()).close())
    server.register_error_handler(HTTPException, _in_plain_words)
    server.register_error_handler(Refusal, lambda refusal: _text(str(refusal), 503))


def _callback_of(app: Dash) -> str:
    """The callback's name. Dash would answer a malformed call with a fault, and log it as one."""
    try:
        body = request.get_json()
    except RecursionError:
        body = None
    name = body.get("output") if isinstance(body, dict) else None
    if not isinstance(name, str) or name not in app.callback_map:
        abort(400, "The server has no such callback. Reload the page.")
    for part in ("inputs", "state"):
        if not _matches(body.get(part, []), app.callback_map[name][part]):
            abort(400, "The callback's values are not as the server expects. Reload the page.")
    return name.strip(".").partition(".")[0]


def _matches(sent: object, declared: list[dict[str, str]]) -> bool:
    """As many values as the callback takes; and a widget's `request` is always a JSON object."""
    if not isinstance(sent, list) or len(sent) != len(declared):
        return False
    requests = (s for s, d in zip(sent, declared, strict=True) if d["property"] == "request")
    return all(isinstance(each, dict) and isinstance(each.get("value"), dict) for each in requests)


def _in_plain_words(error: HTTPException) -> Response:
    text = error.description
    if isinstance(error, RequestEntityTooLarge) and request.max_content_length:
        text = f"The request is over the limit of {request.max_content_length / 2**20:g} MB."
    elif isinstance(error, InternalServerError):
        text = FAULT
    return _text(str(text), error.code or 500)


def _text(text: str, status: int) -> Response:
    return Response(text, status, mimetype="text/plain")


def _note(response: Response) -> Response:
    """By route, not by address: no token, file name or other text of a visitor's is written."""
    seconds = time.monotonic() - g.get("started", time.monotonic())
    level = logging.DEBUG if request.endpoint == "health" else logging.INFO
    if response.status_code >= 500 or seconds > _SLOW_SECONDS:
        level = logging.WARNING
    what = g.get("callback") or request.url_rule or "(no route)"
    _log.log(level, "%s %s %d %.0f ms", request.method, what, response.status_code, 1000 * seconds)
    return response
