"""Real servers on loopback, and the ways to break them."""

import os
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress

import redis

from benchmarks.client import Process
from fracdash.io import scenarios
from tests.web.driver import until

OUTBREAK = scenarios.load("boarding-school-1978")
SMALL_FIT = OUTBREAK.to_dict() | {"fit": {"free": ["beta"]}}
FINISHED = ("done", "failed", "cancelled")


def launch(folder, *arguments, **settings):
    """`fracdash ARGUMENTS`, knowing the sample tasks, with `folder` as its temporary one."""
    (folder / "tmp").mkdir(parents=True, exist_ok=True)
    code = "import tests.service.sample_tasks, fracdash.cli; raise SystemExit(fracdash.cli.main())"
    settings = {"log_level": "info", "job_niceness": 0} | settings
    variables = {f"FRACDASH_{name.upper()}": value for name, value in settings.items()}
    return Process(
        folder / "log", "-c", code, *arguments, PORT=0, TMPDIR=folder / "tmp", **variables
    )


def kill_outright(process):
    os.killpg(process.popen.pid, signal.SIGKILL)
    process.popen.wait()


def outcome(poll):
    """What `poll()` gives once its job has ended."""

    def ended():
        answer = poll()
        return (
            answer["state"] if isinstance(answer, dict) else answer.state
        ) in FINISHED and answer

    return until(ended, "the job's end")


def fitted(starter, poller, scenario):
    job = starter.fit("start", scenario=scenario)
    assert job["state"] != "failed", job["text"]
    return outcome(lambda: poller.fit("poll", job=job["job"]))


class RedisServer:
    def __init__(self, folder):
        self._folder = folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]
        self.url = f"redis://127.0.0.1:{self._port}/0"
        self.client = redis.Redis.from_url(self.url)
        self.start()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = subprocess.Popen(
            ["redis-server", *options], cwd=self._folder, stdout=subprocess.DEVNULL
        )

        def answers():
            assert self._process.poll() is None, "Redis did not start."
            with suppress(redis.ConnectionError):
                return self.client.info("server")["process_id"] == self._process.pid

        until(answers, "Redis")

    def stop(self):
        self._process.kill()
        self._process.wait()

    @contextmanager
    def down(self):
        """It comes back empty."""
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def hung(self):
        """It accepts connections, and never answers."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)
