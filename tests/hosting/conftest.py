import os
import shutil
import sys

import pytest

collect_ignore_glob = ["*"] if sys.platform == "win32" else []  # gunicorn and signals.


@pytest.fixture(scope="module")
def redis_server(tmp_path_factory):
    if not shutil.which("redis-server"):
        reason = "Hosting test: it needs redis-server on PATH."
        if os.environ.get("CI", "").lower() in ("true", "1"):
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)
    from tests.hosting.services import RedisServer

    server = RedisServer(tmp_path_factory.mktemp("redis"))
    yield server
    server.stop()
