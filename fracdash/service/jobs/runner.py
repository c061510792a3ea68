"""A process that takes jobs from the ledger, one at a time, until none has come for a while."""

import json
import os
import sqlite3
import sys
import time
from contextlib import suppress
from pathlib import Path

from fracdash.service import logs
from fracdash.service.jobs.ledger import Ledger
from fracdash.service.jobs.shift import BEAT_SECONDS, run_job
from fracdash.service.settings import Settings

IDLE_SECONDS = 120.0


class Runner:
    def __init__(self, ledger: Ledger, name: str) -> None:
        self._ledger = ledger
        self._name = name

    def work(self) -> None:
        idle_since = time.monotonic()
        while time.monotonic() - idle_since < IDLE_SECONDS:
            with self._ledger.transaction() as db:
                if not self._check_in(db):
                    return
                job = db.execute(
                    "SELECT id, task, args FROM jobs WHERE state = 'queued' ORDER BY submitted"
                ).fetchone()
                if job:
                    db.execute(
                        "UPDATE jobs SET state = 'running', text = 'Starting', runner = ?, "
                        "started = ? WHERE id = ?",
                        [self._name, time.time(), job["id"]],
                    )
            if job:
                self._run(job)
                idle_since = time.monotonic()
            else:
                time.sleep(BEAT_SECONDS)
        with self._ledger.transaction() as db:
            db.execute("DELETE FROM runners WHERE id = ?", [self._name])

    def _check_in(self, db: sqlite3.Connection) -> bool:
        """False if this runner was given up for dead, and its place may have been taken."""
        query = "UPDATE runners SET seen = ? WHERE id = ?"
        return db.execute(query, [time.time(), self._name]).rowcount > 0

    def _run(self, job: sqlite3.Row) -> None:
        def report(fraction: float, text: str) -> bool:
            with suppress(sqlite3.OperationalError), self._ledger.transaction() as db:
                self._check_in(db)
                query = "UPDATE jobs SET fraction = ?, text = ? WHERE id = ? AND state = 'running'"
                return db.execute(query, [fraction, text, job["id"]]).rowcount > 0
            return False

        seconds = self._ledger.limits.job_seconds
        state, text = run_job(job["task"], json.loads(job["args"]), report, seconds, load=True)
        column = "result" if state == "done" else "text"
        with self._ledger.transaction() as db:
            db.execute(
                f"UPDATE jobs SET state = ?, {column} = ? WHERE id = ? AND state = 'running'",
                [state, text, job["id"]],
            )


def main(folder: str, name: str, limits: str) -> None:
    settings = Settings.model_validate_json(limits)
    logs.configure()
    if sys.platform != "win32":
        os.nice(settings.job_niceness)
    # The server removes the ledger when it stops, and Ctrl-C reaches its runners too.
    with suppress(sqlite3.OperationalError, KeyboardInterrupt):
        Runner(Ledger(Path(folder), settings), name).work()


if __name__ == "__main__":
    main(*sys.argv[1:])
