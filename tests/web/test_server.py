import re
import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from fracdash.core.errors import InputError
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
