"""A process that takes jobs from the ledger, one at a time, until none has come for a while."""

import faulthandler
import json
import os
import sqlite3
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from fracdash.service.jobs.contract import Stopped, execute
from fracdash.service.jobs.ledger import Ledger
from fracdash.service.settings import Settings

IDLE_SECONDS = 120.0
BEAT_SECONDS = 0.2
GRACE_SECONDS = 2.0


class Runner:
    def __init__(self, ledger: Ledger, name: str) -> None:
        self._ledger = ledger
        self._name = name
        self._progress = (0.0, "Starting")
        self._unwanted = threading.Event()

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
        self._progress = (0.0, "Starting")
        self._unwanted.clear()
        finished = threading.Event()
        reporter = threading.Thread(target=self._report, args=[job["id"], finished], daemon=True)
        reporter.start()
        # This timer needs no interpreter lock, so it ends even a task stuck in compiled code.
        limit = self._ledger.limits.job_seconds + 2 * GRACE_SECONDS
        faulthandler.dump_traceback_later(limit, exit=True)
        try:
            state, text = execute(job["task"], json.loads(job["args"]), self._note_progress)
        except Stopped:
            return
        finally:
            faulthandler.cancel_dump_traceback_later()
            finished.set()
            reporter.join()
        column = "result" if state == "done" else "text"
        with self._ledger.transaction() as db:
            db.execute(
                f"UPDATE jobs SET state = ?, {column} = ? WHERE id = ? AND state = 'running'",
                [state, text, job["id"]],
            )

    def _note_progress(self, fraction: float, text: str) -> None:
        if self._unwanted.is_set():
            raise Stopped
        self._progress = (float(fraction), text)

    def _report(self, job: str, finished: threading.Event) -> None:
        """Publish progress. Once the job is unwanted, ask the task to stop, then exit."""
        with suppress(sqlite3.OperationalError):
            while not finished.wait(BEAT_SECONDS):
                with self._ledger.transaction() as db:
                    self._check_in(db)
                    query = (
                        "UPDATE jobs SET fraction = ?, text = ? WHERE id = ? AND state = 'running'"
                    )
                    if not db.execute(query, [*self._progress, job]).rowcount:
                        break
        self._unwanted.set()
        if not finished.wait(GRACE_SECONDS):
            os._exit(0)


def main(folder: str, name: str, limits: str) -> None:
    settings = Settings.model_validate_json(limits)
    if sys.platform != "win32":
        os.nice(settings.job_niceness)
    # The server removes the ledger when it stops, and Ctrl-C reaches its runners too.
    with suppress(sqlite3.OperationalError, KeyboardInterrupt):
        Runner(Ledger(Path(folder), settings), name).work()


if __name__ == "__main__":
    main(*sys.argv[1:])
