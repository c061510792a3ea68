"""Visitors' files, kept for a while. Each lies under a token that only its visitor is given.

An entry is a few files, written once and never changed. Nothing here lists or logs entries.
"""

import os
import re
import secrets
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Protocol

from fracdash.core.errors import InputError
from fracdash.service.jobs.ledger import make_private
from fracdash.service.jobs.local import default_folder
from fracdash.service.settings import Settings, settings

_TOKEN = re.compile(r"[0-9a-f]{48}")
_CHUNK = 2**20
_LEAST_BYTES = 2**18  # What any entry counts as, which bounds their number too.


@dataclass(frozen=True)
class Content:
    stream: IO[bytes]
    size: int


class NoRoom(InputError):
    def __init__(self) -> None:
        super().__init__("The server has no room for this file now. Try again later.", "file")


class Store(Protocol):
    """Tokens are checked before they come here, and files' names are the program's own."""

    def put(self, token: str, files: Mapping[str, Content]) -> None:
        """All of the files or none. Raises NoRoom, or InputError if a stream ends early."""

    def get(self, token: str) -> Path | None:
        """A folder on this machine with the entry's files. Asking renews its lifetime."""

    def expire(self, token: str) -> None: ...


class FolderStore:
    def __init__(self, work_dir: Path, limits: Settings) -> None:
        self._root = work_dir / "uploads"
        self._limits = limits

    def put(self, token: str, files: Mapping[str, Content]) -> None:
        make_private(self._root.parent)
        self._root.mkdir(mode=0o700, exist_ok=True)
        self.sweep()
        folder = self._root / token
        folder.mkdir(mode=0o700)
        try:
            # Room is claimed before it is counted, so that uploads at once cannot overfill it.
            for name, content in files.items():
                with (folder / name).open("wb") as file:
                    file.truncate(content.size)
            if self._used() > self._limits.uploads_megabytes * 2**20:
                raise NoRoom
            for name, content in files.items():
                with (folder / name).open("r+b") as file:
                    _copy(content, file)
        except BaseException:
            self.expire(token)
            raise

    def get(self, token: str) -> Path | None:
        self.sweep()
        try:
            os.utime(self._root / token)
        except FileNotFoundError:
            return None
        return self._root / token

    def expire(self, token: str) -> None:
        shutil.rmtree(self._root / token, ignore_errors=True)

    def sweep(self) -> None:
        oldest = time.time() - self._limits.upload_kept_seconds
        for entry in self._root.glob("*"):
            with suppress(FileNotFoundError):  # Another worker may be sweeping too.
                if entry.stat().st_mtime < oldest:
                    self.expire(entry.name)

    def _used(self) -> int:
        total = 0
        for entry in self._root.glob("*"):
            with suppress(FileNotFoundError):
                total += max(sum(file.stat().st_size for file in entry.iterdir()), _LEAST_BYTES)
        return total


def _copy(content: Content, file: IO[bytes]) -> None:
    while missing := content.size - file.tell():
        if not file.write(content.stream.read(min(missing, _CHUNK))):
            raise InputError("The upload broke off. Try again.", "file")


@cache
def store() -> Store:
    folders = FolderStore(settings().work_dir or default_folder(), settings())
    if not settings().redis_url:
        return folders
    from fracdash.service.redis_link import link  # Redis is an extra.
    from fracdash.service.redis_uploads import RedisStore

    return RedisStore(link(), folders, settings())


def put(files: Mapping[str, Content]) -> str:
    """Keep these files, and return their token."""
    token = secrets.token_hex(24)
    store().put(token, files)
    return token


def get(token: object) -> Path:
    """The folder of an entry. `token` may be anything that a browser sent."""
    folder = store().get(str(token)) if _is_token(token) else None
    if folder is None:
        raise InputError("The server no longer has this file. Choose it again.", "file")
    return folder


def expire(token: object) -> None:
    if _is_token(token):
        store().expire(str(token))


def _is_token(token: object) -> bool:
    return isinstance(token, str) and _TOKEN.fullmatch(token) is not None
