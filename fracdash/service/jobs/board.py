"""The job queue of several machines: records in Redis, as text and JSON.

Times are by Redis's clock, since the machines' own may differ. A limit is applied by whoever next
looks at a job, so nothing has to be running for a dead worker's job to fail.
"""

import json
import math
import secrets
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from importlib.metadata import version
from typing import Any

from fracdash.core.errors import InputError
from fracdash.service.jobs import contract
from fracdash.service.jobs.contract import Json, State, Status
from fracdash.service.redis_link import Link
from fracdash.service.settings import Settings

_LINE = "fracdash:jobs:line"  # The waiting jobs, by their time of arrival.
_STAFFED = "fracdash:jobs:staffed"  # Exists while some worker has lately shown life.
_WOKEN = "fracdash:jobs:woken"
_WAKE_SECONDS = 2
_NO_WORKER = "No job worker is answering. Try again, or ask the host to start `fracdash worker`."


@dataclass(frozen=True)
class Record:
    task: str
    digest: str
    submitted: float
    polled: float
    state: State = "queued"
    text: str = "Starting"
    fraction: float = 0.0
    taker: str = ""
    started: float = 0.0
    heard: float = 0.0


def _key(kind: str, name: str) -> str:
    return f"fracdash:jobs:{kind}:{name}"


def _now(redis: Any) -> float:
    seconds, microseconds = redis.time()
    return seconds + microseconds / 1e6


class Board:
    """A `Backend`, with the worker's side too. `wake` asks some worker to `take` a job."""

    def __init__(self, link: Link, limits: Settings, wake: Callable[[], None]) -> None:
        self._link = link
        self._limits = limits
        self._wake = wake
        self._kept = math.ceil(limits.job_kept_seconds)
        self._version = version("fracdash")  # Another release may give another result.

    def submit(self, name: str, args: Json) -> str:
        job, text, digest = contract.describe(f"{self._version} {name}", args)
        with self._link.client() as redis:
            now = _now(redis)
            record = Record(name, digest, submitted=now, polled=now)
            pipe = redis.pipeline().set(_key("args", digest), text, ex=self._kept)
            if redis.expire(_key("result", digest), self._kept):
                self._save(pipe, job, replace(record, state="done"))
                pipe.execute()
                return job
            self._clear_line(redis)
            self._save(pipe, job, record)
            *_, ahead = pipe.zadd(_LINE, {job: now}).zrank(_LINE, job).execute()
            if ahead >= self._limits.jobs_queued:
                redis.pipeline().zrem(_LINE, job).delete(_key("record", job)).execute()
                raise InputError(contract.QUEUE_FULL)
            redis.set(_WOKEN, "", ex=_WAKE_SECONDS)
        self._wake()
        return job

    def poll(self, job: str) -> Status:
        with self._link.client() as redis:
            record = self._edit(redis, job, ("queued", "running"), stamp="polled")
            if record is None:
                return Status("failed", contract.GONE)
            if record.state == "done":
                stored = redis.mget(_key("args", record.digest), _key("result", record.digest))
                if None in stored:
                    return Status("failed", contract.GONE)
                return Status("done", "", 1.0, *map(json.loads, stored))
            if record.state != "queued":
                return Status(record.state, record.text, record.fraction)
            ahead = redis.zrank(_LINE, job) or 0
            # A call to a worker is lost if that worker dies, so it is repeated.
            due = redis.set(_WOKEN, "", ex=_WAKE_SECONDS, nx=True)
        if due:
            self._wake()
        just_come = not ahead and record.polled - record.submitted < _WAKE_SECONDS
        return Status("queued", "Starting" if just_come else contract.waiting(ahead))

    def cancel(self, job: str) -> None:
        with self._link.client() as redis:
            self._edit(redis, job, ("queued", "running"), state="cancelled", text="Cancelled.")

    def take(self) -> tuple[str, str, Json] | None:
        """Start the job that has waited longest: its id, its task's name and its arguments."""
        with self._link.client() as redis:
            self._show_life(redis)
            while first := redis.zrange(_LINE, 0, 0):
                job = first[0].decode()
                now, me = _now(redis), secrets.token_hex(8)
                record = self._edit(
                    redis, job, ("queued",), "heard", state="running", taker=me, started=now
                )
                if not record or record.taker != me:
                    continue  # It was given up, or another worker was quicker.
                if args := redis.get(_key("args", record.digest)):
                    return job, record.task, json.loads(args)
                self._edit(redis, job, ("running",), state="failed", text=contract.GONE)
        return None

    def report(self, job: str, fraction: float, text: str) -> bool:
        """Whether the job is still wanted."""
        with self._link.client() as redis:
            self._show_life(redis)
            record = self._edit(redis, job, ("running",), "heard", fraction=fraction, text=text)
        return record is not None and record.state == "running"

    def finish(self, job: str, state: State, text: str) -> None:
        with self._link.client() as redis:
            if state == "done" and (record := self._edit(redis, job)):
                redis.set(_key("result", record.digest), text, ex=self._kept)
                redis.expire(_key("args", record.digest), self._kept)
            self._edit(redis, job, ("running",), state=state, text="" if state == "done" else text)

    def _show_life(self, redis: Any) -> None:
        redis.set(_STAFFED, "", ex=math.ceil(self._limits.job_silent_seconds))

    def _clear_line(self, redis: Any) -> None:
        """Drop the abandoned jobs from a full line."""
        if redis.zcard(_LINE) >= self._limits.jobs_queued:
            for job in redis.zrange(_LINE, 0, -1):
                self._edit(redis, job.decode())

    def _edit(
        self, redis: Any, job: str, among: tuple[State, ...] = (), stamp: str = "", **changes: Any
    ) -> Record | None:
        """Apply the limits, then `changes` if the state is `among` these. `stamp` gets the time."""
        key = _key("record", job)

        def attempt(pipe: Any) -> Record | None:
            stored, staffed = pipe.mget(key, _STAFFED)
            now = _now(pipe)
            pipe.multi()
            if stored is None:
                pipe.zrem(_LINE, job)
                return None
            record = Record(**json.loads(stored))
            if cause := self._broken_limit(record, now, staffed is not None):
                record = replace(record, state="failed", text=cause)
            elif record.state in among:
                if stamp:
                    changes[stamp] = now
                record = replace(record, **changes)
            self._save(pipe, job, record)
            return record

        return redis.transaction(attempt, key, value_from_callable=True)

    def _save(self, pipe: Any, job: str, record: Record) -> None:
        pipe.set(_key("record", job), json.dumps(asdict(record)), ex=self._kept)
        if record.state != "queued":
            pipe.zrem(_LINE, job)

    def _broken_limit(self, record: Record, now: float, staffed: bool) -> str | None:
        limits = self._limits
        if record.state not in ("queued", "running"):
            return None
        if now - record.polled > limits.job_abandoned_seconds:
            return contract.ABANDONED
        if record.state == "queued":
            unheeded = not staffed and now - record.submitted > limits.job_silent_seconds
            return _NO_WORKER if unheeded else None
        if now - record.started > limits.job_seconds:
            return contract.too_long(limits.job_seconds)
        return contract.DIED if now - record.heard > limits.job_silent_seconds else None
