"""The cache between callbacks and the core, keyed by digests that the caller supplies.

`memoize` is not used: it keys on `repr`, under which large or close arrays collide.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

from fracdash.service.settings import settings

T = TypeVar("T")


class MemoryCache(BaseCache):
    """Keeps the most recently used values as they are, where SimpleCache would pickle them."""

    def __init__(self, capacity: int) -> None:
        super().__init__()
        self._capacity = capacity
        self._values: OrderedDict[str, Any] = OrderedDict()
        self._lock = threading.Lock()

    @classmethod
    def factory(cls, app: Flask, config: dict, args: list, kwargs: dict) -> "MemoryCache":
        return cls(config["CACHE_THRESHOLD"])

    def get(self, key: str) -> Any:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._lock:
            self._values[key] = value
            while len(self._values) > self._capacity:
                self._values.popitem(last=False)
        return True


@cache
def _store() -> BaseCache:
    config = {"CACHE_TYPE": f"{__name__}.MemoryCache", "CACHE_THRESHOLD": settings().cache_entries}
    # An application of its own lets job processes and tests use the cache outside a request.
    app = Flask(__name__)
    with app.app_context():
        return Cache(app, config=config, with_jinja2_ext=False).cache


def cached(name: str, digest: str, compute: Callable[[], T]) -> T:
    """`compute()`, or its earlier result. `digest` must cover everything the result depends on.

    The result is shared between requests, so it must not be changed. Errors are not kept.
    """
    key = f"{name}:{digest}"
    entry = _store().get(key)
    if entry is None:
        entry = (compute(),)
        _store().set(key, entry)
    return entry[0]
