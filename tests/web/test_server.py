import re
import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from fracdash.cli import main
from fracdash.core.errors import InputError
from fracdash.service import logs
from fracdash.service.jobs.contract import FAULT
from fracdash.web import create_app
from fracdash.web.server import serve
from fracdash.web.tabs.explore import picture


def test_serve_prints_its_address_and_answers_there():
    code = "from fracdash.web.server import serve; serve(port=0, workers=1)"
    with subprocess.Popen(
        [sys.executable, "-c", code], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            address = next(filter(None, (re.search(r"http://\S+", line) for line in server.stderr)))
            with build_opener(ProxyHandler({})).open(address[0], timeout=120) as response:
                index = response.read().decode()
        finally:
            server.terminate()
    assert address[0].startswith("http://127.0.0.1:")
    assert "<title>fracdash</title>" in index
    assert not re.search(r'(src|href)="(https?:)?//', index)


def test_a_busy_port_is_refused_in_plain_words():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="in use"):
        serve(port=taken.getsockname()[1])


@pytest.mark.parametrize("sent", [None, "wuhan-2020", [], {"model": "sir", "order": "x"}])
def test_whatever_the_browser_sends_is_validated(sent):
    _, answer = picture.answer({"number": 1, "scenario": sent})
    assert answer["problem"]["invalid"]
    assert "fault in fracdash" not in answer["problem"]["message"]


def test_a_bad_port_variable_and_a_worker_with_no_redis_are_refused(monkeypatch, capsys):
    monkeypatch.setenv("PORT", "http")
    assert (main(["serve"]), main(["worker"])) == (2, 2)
    assert re.search("PORT must be.*\n.*needs FRACDASH_REDIS_URL", capsys.readouterr().err)


def test_other_commands_load_neither_the_server_nor_the_worker():
    code = (
        "import sys, fracdash.cli; fracdash.cli.main(['presets']);"
        "sys.exit(' '.join({'dash', 'celery', 'redis'} & set(sys.modules)) or 0)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, stdout=subprocess.DEVNULL)


def test_a_fault_shows_no_traceback_and_its_message_stays_out_of_the_log(monkeypatch, caplog):
    monkeypatch.setenv("FLASK_DEBUG", "1")
    server, cell = create_app().server, "Ada Lovelace"
    server.add_url_rule("/fault", "fault", lambda: float(cell))
    response = server.test_client().get("/fault")
    assert (response.status_code, response.text) == (500, FAULT)
    logged = "".join(map(logs.Formatter().format, caplog.records))
    assert "ValueError at" in logged
    assert "float(cell)" in logged
    assert "Lovelace" not in logged
