"""The breaker, the job board and the uploads, on a real Redis with no server before it."""

import io
import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from redis.connection import AbstractConnection

from fracdash.core.errors import InputError
from fracdash.service.jobs import contract
from fracdash.service.jobs.board import Board
from fracdash.service.redis_link import Link
from fracdash.service.redis_runs import SharedRuns
from fracdash.service.redis_uploads import RedisStore
from fracdash.service.refusals import Unavailable
from fracdash.service.settings import Settings
from fracdash.service.uploads import Content, FolderStore, NoRoom
from tests.hosting.services import outcome
from tests.web.driver import until


@pytest.fixture
def link(redis_server):
    redis_server.client.flushall()
    return Link(redis_server.url, 30)


@pytest.fixture
def board(link):
    return lambda **limits: Board(link, Settings(**limits), wake=lambda: None)


@pytest.fixture
def store(link, tmp_path):
    def instance(name, **limits):
        limits = Settings(**limits)
        return RedisStore(link, FolderStore(tmp_path / name, limits), limits)

    return instance


def files(**contents):
    return {name: Content(io.BytesIO(data), len(data)) for name, data in contents.items()}


def test_only_the_first_call_waits_for_a_hung_redis(redis_server, monkeypatch):
    link, sent = Link(redis_server.url, 0.2), []
    until(link.answers)
    send = AbstractConnection.send_command

    def spy(self, *words, **options):
        sent.append(words[0])
        send(self, *words, **options)

    monkeypatch.setattr(AbstractConnection, "send_command", spy)
    with redis_server.hung():
        assert [SharedRuns(link).get("key") for _ in range(20)] == [None] * 20
    assert sent.count("GET") == 1
    until(link.answers)


def test_a_full_redis_says_so_and_is_not_taken_for_a_lost_one(redis_server, link, board):
    redis_server.client.config_set("maxmemory", 1)
    try:
        with pytest.raises(Unavailable, match="full"):
            board().submit("task", {})
        assert link.answers()
    finally:
        redis_server.client.config_set("maxmemory", 0)


def test_jobs_wait_in_order_a_full_line_refuses_and_a_result_is_reused(board):
    queue = board(jobs_queued=2)
    first, second = (queue.submit("task", {"n": n}) for n in (1, 2))
    assert queue.poll(second).text == "Waiting: number 2 in line"
    with pytest.raises(InputError, match="busy"):
        queue.submit("task", {"n": 3})
    queue.cancel(first)
    assert queue.take() == (second, "task", {"n": 2})
    assert queue.take() is None
    assert queue.report(second, 0.5, "Halfway")
    assert queue.poll(second) == contract.Status("running", "Halfway", 0.5)
    queue.finish(second, "done", '{"twice": 4}')
    again = queue.poll(queue.submit("task", {"n": 2}))
    assert (again.args, again.result) == ({"n": 2}, {"twice": 4})
    assert queue.poll("unknown").text == contract.GONE


def test_each_job_goes_to_one_worker(board):
    jobs = [board().submit("task", {"n": n}) for n in range(40)]
    with ThreadPoolExecutor(8) as workers:
        taken = workers.map(lambda _: board().take()[0], jobs)
    assert sorted(taken) == sorted(jobs)


def test_jobs_end_past_their_limits(board):
    late = board().submit("task", {"n": 1})
    board().take()
    assert "limit of 0.1 s" in outcome(lambda: board(job_seconds=0.1).poll(late)).text
    assert not board().report(late, 0, "")

    abandoned = board().submit("task", {"n": 2})
    board().take()
    until(lambda: not board(job_abandoned_seconds=0.1).report(abandoned, 0, ""))
    assert board().poll(abandoned).text == contract.ABANDONED

    board().submit("task", {"n": 3})
    time.sleep(0.02)
    board(jobs_queued=1, job_abandoned_seconds=0.01).submit("task", {"n": 4})  # Takes its place.
    assert board().take()[2] == {"n": 4}


def test_a_job_with_no_worker_says_so(board):
    queue = board(job_silent_seconds=1)
    job = queue.submit("task", {})
    assert "No job worker" in outcome(lambda: queue.poll(job)).text


def test_an_upload_is_whole_on_another_instance_until_it_expires(store, redis_server):
    contents = {"large": random.Random(0).randbytes(2**21 + 7), "empty": b"", "small": b"abc"}
    store("a").put("token", files(**contents))
    with ThreadPoolExecutor(4) as requests:
        for folder in requests.map(store("b").get, ["token"] * 4):
            assert {path.name: path.read_bytes() for path in folder.iterdir()} == contents
    assert [path.name for path in folder.parent.iterdir()] == ["token"]
    store("b", upload_kept_seconds=1).get("token")
    until(lambda: not redis_server.client.keys("*token"))
    assert store("b").get("token") is None
    assert not folder.exists()


def test_instances_share_the_room_for_uploads(store):
    one, two = (store(name, uploads_megabytes=3) for name in "ab")
    one.put("first", files(file=bytes(2**21)))
    with pytest.raises(NoRoom):
        two.put("second", files(file=bytes(2**21)))
    assert one.get("second") is None
    two.expire("first")
    two.put("second", files(file=bytes(2**21)))


def test_no_path_is_taken_from_redis(store, redis_server, tmp_path):
    entry = {"sizes": '{"../../../out": 1}', "../../../out/0": "x"}
    redis_server.client.hset("fracdash:upload:token", mapping=entry)
    assert store("a").get("token") is None
    assert not (tmp_path / "out").exists()
