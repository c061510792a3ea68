"""Uploads: who can reach them, how much is kept, and for how long."""

import io
import logging
import os
import time

import pytest

from fracdash.core.errors import InputError
from fracdash.service import uploads
from fracdash.service.settings import Settings
from fracdash.web import create_app
from tests.web.driver import until

BINARY = "application/octet-stream"
GONE = "The server no longer has this file. Choose it again."


class Visitor:
    def __init__(self, server):
        self.client = server.test_client()

    def step(self, step, **sent):
        return self.client.post("/_cases/step", json={"step": step, **sent}).json

    def upload(self, text):
        """The tokens of the file and of its cells."""
        upload = self.client.post("/_cases/upload", data=text, content_type=BINARY).json["upload"]
        job = self.step("read", upload=upload)["job"]
        return upload, until(lambda: self.step("poll", job=job)["result"])["cells"]


@pytest.fixture(scope="module")
def server():
    return create_app().server


def content(size, declared=None):
    return {"file": uploads.Content(io.BytesIO(b"x" * size), declared or size)}


def test_one_visitors_upload_is_out_of_anothers_reach_and_out_of_the_log(server, caplog):
    caplog.set_level(logging.DEBUG)
    text = "date,new cases in Secretville\n2020-03-14,5\n2020-03-15,8\n"
    owner, other = Visitor(server), Visitor(server)
    tokens = upload, cells = owner.upload(text)
    own = other.upload(text)
    assert not set(own) & set(tokens)  # Not even the same content shares a token.
    for guess in (None, "", ".", "*", cells[:-1], cells[:8] + "*", f"{own[1]}/../{cells}", [cells]):
        assert other.step("preview", cells=guess) == {"problem": GONE}
        assert other.step("read", upload=guess) == {"problem": GONE}
        other.step("discard", token=guess)
    assert other.client.get("/_cases/upload").text.count(upload) == 0
    assert "Secretville" not in other.client.get("/_dash-layout").text
    assert uploads.get(upload).stat().st_mode & 0o077 == 0

    for token in own:
        other.step("discard", token=token)
    assert other.step("preview", cells=own[1]) == {"problem": GONE}
    assert owner.step("preview", cells=cells)["series"]["values"] == [5, 8]
    assert not any(secret in caplog.text for secret in (*tokens, "Secretville"))


def test_a_file_past_the_limit_is_refused_unread(server):
    body = io.BytesIO(b"date,cases\n")
    declared = {"CONTENT_LENGTH": str(120 * 2**20 + 1)}
    reply = server.test_client().post(
        "/_cases/upload", input_stream=body, content_type=BINARY, environ_overrides=declared
    )
    assert (reply.status_code, body.tell()) == (413, 0)
    assert "larger than 120 MB" in reply.json["problem"]


@pytest.mark.parametrize(
    "sent",
    [
        {"step": "list"},
        {"step": "read", "encoding": "rot13"},
        {"step": "bundled", "dataset": "china-2020", "column": "none"},
        {"step": "swap", "scenario": {"model": "sir"}},
        {"step": "prepare", "model": "sir", "population": "many"},
        {"step": "prepare", "model": "sir", "population": 100, "data": [1]},
    ],
)
def test_a_bad_step_gets_its_cause(server, sent, caplog):
    assert Visitor(server).step(**sent)["problem"]
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]


def test_the_store_has_a_size_and_a_lifetime_and_keeps_no_part_of_a_file(tmp_path):
    store = uploads.FolderStore(tmp_path, Settings(uploads_megabytes=1, upload_kept_seconds=60))
    store.put("first", content(600_000))
    with pytest.raises(uploads.NoRoom):
        store.put("second", content(600_000))
    with pytest.raises(InputError, match="broke off"):
        store.put("third", content(10, declared=20))
    assert store.get("second") is store.get("third") is None

    folder = store.get("first")
    assert (folder / "file").read_bytes() == b"x" * 600_000
    os.utime(folder, (time.time() - 61,) * 2)
    store.put("second", content(600_000))
    assert store.get("first") is None
    assert not folder.exists()
