"""Routes for what suits no callback, such as files. A script calls one with `fracdash.post`."""

import json
from collections.abc import Callable
from typing import Any

from dash import Dash
from flask import Response, request
from werkzeug.exceptions import HTTPException

from fracdash.core.errors import InputError, SolverError
from fracdash.service.jobs import Json
from fracdash.web.kit.wiring import explain, on_app

Handler = Callable[[], Json | Response]


def post_route(path: str) -> Callable[[Handler], Handler]:
    """Serve `handler()` as JSON, unless it gives a Response. An error becomes {"problem": …}."""

    def register(handler: Handler) -> Handler:
        def serve() -> Response:
            try:
                answer = handler()
            except HTTPException:
                raise
            except Exception as error:
                status = 422 if isinstance(error, InputError | SolverError) else 500
                return _json({"problem": explain(error)}, status)
            return answer if isinstance(answer, Response) else _json(answer, 200)

        @on_app
        def add(app: Dash) -> None:
            address = app.config.routes_pathname_prefix + path
            app.server.add_url_rule(address, path, serve, methods=["POST"])

        return handler

    return register


def sent_json() -> dict[str, Any]:
    """The request's body, which must be a JSON object."""
    try:
        sent = request.get_json(silent=True)
    except RecursionError:
        sent = None
    if not isinstance(sent, dict):
        raise InputError("The request must be a JSON object.")
    return sent


def _json(content: Json, status: int) -> Response:
    return Response(json.dumps(content), status, mimetype="application/json")  # jsonify sorts keys.
