"""The job queue of one machine: an SQLite file shared by its web workers and job runners."""

import os
import sqlite3
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fracdash.core.errors import InputError
from fracdash.service.jobs.contract import ABANDONED, DIED, too_long
from fracdash.service.settings import Settings

SCHEMA = """
CREATE TABLE IF NOT EXISTS runners (id TEXT PRIMARY KEY, seen REAL NOT NULL);
CREATE TABLE IF NOT EXISTS jobs (
    id TEXT PRIMARY KEY, digest TEXT NOT NULL, task TEXT NOT NULL, state TEXT NOT NULL,
    text TEXT NOT NULL DEFAULT '', fraction REAL NOT NULL DEFAULT 0, runner TEXT,
    submitted REAL NOT NULL, polled REAL NOT NULL, started REAL, args TEXT NOT NULL, result TEXT
);
"""


def make_private(folder: Path) -> None:
    """Make the folder if it is missing, and refuse one that other users can enter."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if sys.platform != "win32":
        found = folder.lstat()
        if found.st_uid != os.getuid() or stat.S_IMODE(found.st_mode) & 0o077:
            raise InputError(
                "The folder for jobs is open to other users. Set FRACDASH_WORK_DIR to a "
                "folder of your own with mode 700.",
                "FRACDASH_WORK_DIR",
            )


class Ledger:
    def __init__(self, folder: Path, limits: Settings) -> None:
        self.path = folder / "jobs.sqlite"
        self.limits = limits

    def create(self) -> None:
        """Make the file if it is missing, in a folder that only this user can enter."""
        make_private(self.path.parent)
        with closing(sqlite3.connect(self.path, timeout=10)) as db:
            db.executescript(SCHEMA)

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Sole access to the tables, with every limit already enforced."""
        address = f"{self.path.absolute().as_uri()}?mode=rw"
        with closing(sqlite3.connect(address, uri=True, timeout=10)) as db, db:
            db.row_factory = sqlite3.Row
            db.execute("PRAGMA synchronous = OFF")
            db.execute("BEGIN IMMEDIATE")
            self._enforce_limits(db)
            yield db

    def _enforce_limits(self, db: sqlite3.Connection) -> None:
        now, limits = time.time(), self.limits
        db.execute("DELETE FROM runners WHERE seen < ?", [now - limits.job_silent_seconds])
        db.execute("DELETE FROM jobs WHERE polled < ?", [now - limits.job_kept_seconds])
        fail = (
            "UPDATE jobs SET state = 'failed', text = ? WHERE state IN ('queued', 'running') AND "
        )
        db.execute(fail + "started < ?", [too_long(limits.job_seconds), now - limits.job_seconds])
        db.execute(fail + "polled < ?", [ABANDONED, now - limits.job_abandoned_seconds])
        db.execute(fail + "state = 'running' AND runner NOT IN (SELECT id FROM runners)", [DIED])
