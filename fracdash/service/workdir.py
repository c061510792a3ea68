"""The private folder of a server or a worker."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from fracdash.core.errors import InputError
from fracdash.service.jobs.ledger import make_private
from fracdash.service.settings import PREFIX, settings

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
    try:
        yield
    finally:
        if not given and os.getpid() == owner:  # Forked workers leave through here too.
            shutil.rmtree(os.environ.pop(_VARIABLE), ignore_errors=True)
