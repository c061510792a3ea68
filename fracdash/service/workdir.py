"""The private folder of a server or a worker."""

import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fracdash.core.errors import InputError
from fracdash.service.jobs.ledger import make_private
from fracdash.service.settings import PREFIX, settings
from fracdash.service.uploads import FolderStore

_VARIABLE = f"{PREFIX}WORK_DIR"


@contextmanager
def own_work_dir() -> Iterator[None]:
    """Check the folder that is set, or else make a temporary one and remove it afterwards."""
    given, owner = settings().work_dir, os.getpid()
    try:
        if given:
            make_private(given)
        else:
            os.environ[_VARIABLE] = tempfile.mkdtemp(prefix="fracdash-")
    except OSError as error:
        raise InputError(
            f"There is no folder to work in: {error.strerror}. Set {_VARIABLE}, or in a read-only "
            "container mount a tmpfs on /tmp.",
            _VARIABLE,
        ) from None
    settings.cache_clear()
    ended = threading.Event()
    folder = Path(os.environ[_VARIABLE])
    threading.Thread(target=_sweep_uploads, args=[folder, ended], daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        if not given and os.getpid() == owner:  # Forked workers leave through here too.
            shutil.rmtree(os.environ.pop(_VARIABLE), ignore_errors=True)


def _sweep_uploads(folder: Path, ended: threading.Event) -> None:
    """Files must go in their time even if no visitor comes again."""
    store = FolderStore(folder, settings())
    while not ended.wait(min(60, settings().upload_kept_seconds)):
        store.sweep()
