"""The log of a server or a worker: a line an event, on standard error, free of visitors' data."""

import copy
import logging
import time
import traceback
from typing import Any

from fracdash.service.settings import settings, unknown_variables


class Formatter(logging.Formatter):
    """Gives an exception's type and place. Its message may quote a cell of someone's file."""

    converter = staticmethod(time.gmtime)

    def format(self, record: logging.LogRecord) -> str:
        own = copy.copy(record)
        own.exc_text = None  # Another handler may have left its full text there.
        return super().format(own)

    def formatException(self, exc_info: Any) -> str:
        error, causes, lines = exc_info[1], set(), []
        while error is not None and id(error) not in causes:
            causes.add(id(error))
            lines += [f"{type(error).__name__} at:\n", *traceback.format_tb(error.__traceback__)]
            error = error.__cause__ or error.__context__
        return "".join(lines).rstrip()


def configure() -> None:
    """Leaves the handlers alone if the program around this one has set its own."""
    handler = logging.StreamHandler()
    layout = "%(asctime)s %(levelname)s [%(process)d] %(message)s"
    handler.setFormatter(Formatter(layout, "%Y-%m-%dT%H:%M:%SZ"))
    logging.basicConfig(handlers=[handler])
    logging.getLogger("fracdash").setLevel(settings().log_level.upper())


def warn_of_unknown_settings() -> None:
    for name in unknown_variables():
        logging.getLogger(__name__).warning("%s is not a setting, and is ignored", name)
