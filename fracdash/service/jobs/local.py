"""Jobs on this machine, with no service to set up.

Dash's own Diskcache manager forks once a click without limit, unpickles its results, and lets jobs
outlive their page. Here jobs wait in a ledger for a bounded number of low-priority processes.
"""

import json
import os
import secrets
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

from fracdash.core.errors import InputError
from fracdash.service.jobs import contract
from fracdash.service.jobs.contract import Json, Status
from fracdash.service.jobs.ledger import Ledger
from fracdash.service.settings import Settings

ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")
MOST_ENDED = 300  # Jobs kept after their end, which bounds the ledger's size.
# A runner is silent while it imports. Given up for dead too soon on a busy machine, it would be
# replaced by one that starts no sooner, and no job would ever run.
_START_SECONDS = 120.0


def default_folder() -> Path:
    """The same for all workers of one server, since they share a parent."""
    return Path(tempfile.gettempdir()) / f"fracdash-jobs-{os.getppid()}"


class LocalBackend:
    def __init__(self, folder: Path, limits: Settings) -> None:
        self._ledger = Ledger(folder, limits)
        self._limits = limits

    def submit(self, name: str, args: Json) -> str:
        job, text, digest = contract.describe(name, args)
        now = time.time()
        self._ledger.create()
        with self._ledger.transaction() as db:
            query = "SELECT result FROM jobs WHERE digest = ? AND state = 'done'"
            earlier = db.execute(query, [digest]).fetchone()
            if (
                not earlier
                and _count(db, "jobs WHERE state = 'queued'") >= self._limits.jobs_queued
            ):
                raise InputError(contract.QUEUE_FULL)
            state, result = ("done", earlier["result"]) if earlier else ("queued", None)
            db.execute(
                "INSERT INTO jobs (id, digest, task, state, submitted, polled, args, result) "
                "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                [job, digest, name, state, now, now, text, result],
            )
            db.execute(
                "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE state NOT IN "
                "('queued', 'running') ORDER BY polled DESC LIMIT -1 OFFSET ?)",
                [MOST_ENDED],
            )
            self._staff(db)
        return job

    def poll(self, job: str) -> Status:
        self._ledger.create()
        with self._ledger.transaction() as db:
            db.execute("UPDATE jobs SET polled = ? WHERE id = ?", [time.time(), job])
            row = db.execute("SELECT * FROM jobs WHERE id = ?", [job]).fetchone()
            if row is None:
                return Status("failed", contract.GONE)
            if row["state"] == "queued":
                self._staff(db)
                ahead = _count(
                    db, "jobs WHERE state = 'queued' AND submitted < ?", row["submitted"]
                )
                busy = _count(db, "jobs WHERE state = 'running'") >= self._limits.jobs_at_once
                return Status("queued", contract.waiting(ahead) if busy else "Starting")
        if row["state"] == "done":
            return Status("done", "", 1.0, json.loads(row["args"]), json.loads(row["result"]))
        return Status(row["state"], row["text"], row["fraction"])

    def cancel(self, job: str) -> None:
        self._ledger.create()
        with self._ledger.transaction() as db:
            db.execute(
                "UPDATE jobs SET state = 'cancelled', text = 'Cancelled.' "
                "WHERE id = ? AND state IN ('queued', 'running')",
                [job],
            )

    def _staff(self, db: sqlite3.Connection) -> None:
        """Start a runner if there is work for one and room for one."""
        work = _count(db, "jobs WHERE state IN ('queued', 'running')")
        if _count(db, "runners") < min(work, self._limits.jobs_at_once):
            runner = secrets.token_hex(8)
            due = time.time() + _START_SECONDS
            db.execute("INSERT INTO runners VALUES (?, ?)", [runner, due])
            threading.Thread(target=self._supervise, args=[runner], daemon=True).start()

    def _supervise(self, runner: str) -> None:
        """Run a runner, and free its place the moment it ends."""
        # A fresh interpreter: forking a threaded server is unsafe, and Windows cannot.
        command = [sys.executable, "-P", "-m", "fracdash.service.jobs.runner"]
        command += [str(self._ledger.path.parent), runner, self._limits.model_dump_json()]
        environment = os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)}
        environment["FRACDASH_WORK_DIR"] = str(self._ledger.path.parent)  # Tasks read uploads.
        ended = subprocess.run(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
            check=False,
        )
        # The ledger is gone if the server is shutting down.
        with suppress(sqlite3.OperationalError), self._ledger.transaction() as db:
            db.execute("DELETE FROM runners WHERE id = ?", [runner])
            if ended.returncode and not _count(db, "jobs WHERE runner = ?", runner):
                # It died before taking any work, and so might every successor.
                db.execute(
                    "UPDATE jobs SET state = 'failed', text = ? WHERE state = 'queued'",
                    ["The server could not start a process for this. Try again."],
                )


def _count(db: sqlite3.Connection, rows: str, *values: object) -> int:
    return db.execute(f"SELECT count(*) FROM {rows}", values).fetchone()[0]
