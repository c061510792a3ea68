"""Jobs on Celery workers.

A Celery message carries nothing: it only wakes a worker, which takes the oldest job from the board.
So a lost or repeated message does no harm, and no visitor's data lies in Celery's queue or its log.
"""

import logging
import os
import pkgutil
import sys
import time
from contextlib import suppress
from functools import cache
from importlib import import_module

from celery import Celery, signals
from kombu.exceptions import OperationalError
from redis.exceptions import RedisError
from threadpoolctl import threadpool_limits

from fracdash.core.errors import InputError
from fracdash.service import logs, tasks
from fracdash.service.jobs.board import Board
from fracdash.service.jobs.shift import BEAT_SECONDS, run_job
from fracdash.service.redis_link import Link, link
from fracdash.service.refusals import Unavailable
from fracdash.service.settings import Settings, settings
from fracdash.service.workdir import own_work_dir

_TASK = "fracdash.take_a_job"
_WORKER_TIMEOUT_SECONDS = 10.0  # Above the second for which a worker's wait for messages blocks.

_log = logging.getLogger(__name__)


def _application(url: str | None, timeout: float, **transport: object) -> Celery:
    app = Celery("fracdash", broker=url, set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue="fracdash",
        task_publish_retry=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={
            "socket_timeout": timeout,
            "socket_connect_timeout": timeout,
            **transport,
        },
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_proc_alive_timeout=60,  # At low priority, a new process can be slow to start.
    )
    return app


def connect(redis: Link, limits: Settings) -> Board:
    sender = _application(limits.redis_url, limits.redis_seconds, max_retries=0)

    def wake() -> None:
        with suppress(OperationalError, RedisError):  # The job's next poll tries again.
            sender.send_task(_TASK)

    return Board(redis, limits, wake)


@cache
def board() -> Board:
    return connect(link(), settings())


def _take_a_job() -> None:
    try:
        taken = board().take()
    except Unavailable:
        return
    if taken is None:
        return
    job, name, args = taken

    def report(fraction: float, text: str) -> bool:
        try:
            return board().report(job, fraction, text)
        except Unavailable:  # The work goes on through an outage.
            return True

    state, text = run_job(name, args, report, settings().job_seconds)
    deadline = time.monotonic() + settings().job_silent_seconds
    while time.monotonic() < deadline:
        with suppress(Unavailable):
            return board().finish(job, state, text)
        time.sleep(BEAT_SECONDS)
    _log.warning("The result of %s is lost, since Redis did not take it", name)


def work() -> None:
    """Run jobs until told to stop, and then finish those that have begun."""
    if sys.platform == "win32":
        raise InputError("Celery's workers do not run on Windows. Use the container.")
    logs.configure()
    logs.warn_of_unknown_settings()
    # With a receiver here, Celery leaves the log alone.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_ready.connect(
        lambda **_: print("fracdash worker is ready", file=sys.stderr, flush=True), weak=False
    )
    # Every task is loaded now: a name that comes from Redis must never cause an import.
    for module in pkgutil.iter_modules(tasks.__path__, f"{tasks.__name__}."):
        import_module(module.name)
    threadpool_limits(1)
    os.nice(settings().job_niceness)
    app = _application(settings().redis_url, _WORKER_TIMEOUT_SECONDS)
    app.task(name=_TASK)(_take_a_job)
    with own_work_dir():
        worker = app.Worker(
            concurrency=settings().jobs_at_once,
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        worker.start()
    if worker.exitcode:
        sys.exit(worker.exitcode)
