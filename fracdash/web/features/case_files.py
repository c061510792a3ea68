"""The routes behind the dialog for case files (assets/31-case-*.js).

A file is the body of a request, and goes to storage as it arrives. Its token travels in bodies
too, never in an address, which a server would log.
"""

import json
from collections.abc import Callable
from typing import Any

from dash import Dash
from flask import Response, request

from fracdash.core.errors import InputError
from fracdash.io.cases.limits import MAX_BYTES, check_size
from fracdash.io.scenarios import MAX_BYTES as MAX_SCENARIO_BYTES
from fracdash.service import case_files, jobs, uploads
from fracdash.service.jobs import Json
from fracdash.web import kit
from fracdash.web.figures.series import series_figure
from fracdash.web.kit.wiring import explain

_NAME_LENGTH = 120


@kit.on_app
def _add_routes(app: Dash) -> None:
    prefix = app.config.routes_pathname_prefix
    app.server.add_url_rule(f"{prefix}_cases/upload", "cases-upload", _upload, methods=["POST"])
    app.server.add_url_rule(f"{prefix}_cases/step", "cases-step", _step, methods=["POST"])


def _upload() -> tuple[Response, int]:
    request.max_content_length = MAX_BYTES
    size = request.content_length
    # No other site can make a browser send this type unasked.
    if request.mimetype != "application/octet-stream" or size is None:
        return _reply({"problem": "Send the file as the body, with its length."}), 400
    try:
        check_size(size)
        return _reply({"upload": case_files.receive(request.stream, size)}), 200
    except InputError as error:
        status = 507 if isinstance(error, uploads.NoRoom) else 413 if size > MAX_BYTES else 400
        return _reply({"problem": str(error)}), status


def _step() -> Response:
    request.max_content_length = MAX_SCENARIO_BYTES
    try:
        sent = request.get_json()
    except RecursionError:
        sent = None
    try:
        if not isinstance(sent, dict) or str(sent.get("step")) not in _STEPS:
            raise InputError(f"The step must be one of {', '.join(_STEPS)}.")
        return _reply(_STEPS[sent["step"]](sent))
    except Exception as error:
        return _reply({"problem": explain(error)})


def _reply(content: Json) -> Response:
    response = Response(json.dumps(content), mimetype="application/json")  # jsonify sorts keys.
    response.cache_control.no_store = True
    return response


def _read(sent: Json) -> Json:
    return {"job": case_files.start_reading(sent.get("upload"), sent.get("encoding"))}


def _preview(sent: Json) -> Json:
    options = sent.get("options")
    return _drawn(
        case_files.preview(sent.get("cells"), options if isinstance(options, dict) else {})
    )


def _bundled(sent: Json) -> Json:
    return _drawn(
        {"series": case_files.bundled_series(str(sent.get("dataset")), str(sent.get("column")))}
    )


def _drawn(view: dict[str, Any]) -> Json:
    return view | {"figure": view["series"] and series_figure(view["series"])}


def _swap(sent: Json) -> Json:
    move_start = sent.get("moveStart") is True
    scenario = case_files.with_reports(sent.get("scenario"), sent.get("data"), move_start)
    return {"scenario": scenario.to_dict()}


def _prepare(sent: Json) -> Json:
    scenario, data, model, population = map(sent.get, ("scenario", "data", "model", "population"))
    name = str(sent.get("name"))[:_NAME_LENGTH]
    return {"job": case_files.start_preparing(scenario, data, model, population, name)}


def _poll(sent: Json) -> Json:
    status = jobs.poll(str(sent.get("job")))
    if status.state in ("failed", "cancelled"):
        raise InputError(status.text)
    return {"text": status.text, "share": status.fraction, "result": status.result}


def _cancel(sent: Json) -> Json:
    jobs.cancel(str(sent.get("job")))
    return {}


def _discard(sent: Json) -> Json:
    uploads.expire(sent.get("token"))
    return {}


_STEPS: dict[str, Callable[[Json], Json]] = {
    "read": _read,
    "preview": _preview,
    "bundled": _bundled,
    "swap": _swap,
    "prepare": _prepare,
    "poll": _poll,
    "cancel": _cancel,
    "discard": _discard,
}
