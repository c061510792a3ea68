"""Serving the dashboard: gunicorn, or waitress on Windows."""

import errno
import os
import shutil
import socket
import sys
import tempfile
from collections.abc import Callable

from flask import Flask
from threadpoolctl import threadpool_limits

from fracdash.core.errors import InputError
from fracdash.service.settings import PREFIX, core_count, settings
from fracdash.web.app import create_app

_THREADS = 4  # A slow connection must not hold up a whole worker.


def serve(host: str = "127.0.0.1", port: int = 8050, workers: int | None = None) -> None:
    """Serve until interrupted. Port 0 takes any free one. By default there is a worker a core."""
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}.", "--workers")
    listener = _listen(host, port)
    remove_work_dir = _own_work_dir()
    try:
        app = create_app().server
        # The solver's matrices are small: more threads would only fight the other workers.
        threadpool_limits(1)
        name = f"[{host}]" if ":" in host else host
        address = f"http://{name}:{listener.getsockname()[1]}"
        print(f"fracdash is at {address} (Ctrl-C stops it)", file=sys.stderr, flush=True)
        run = _run_waitress if sys.platform == "win32" else _run_gunicorn
        run(app, listener, workers or core_count())
    finally:
        remove_work_dir()


def _listen(host: str, port: int) -> socket.socket:
    """Bound here, so that a busy port is refused at once and in plain words."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}.", "--port")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {port} is in use. Stop what uses it, or choose another with --port."
            raise InputError(message, "--port") from None
        message = (
            f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        )
        raise InputError(message, "--host") from None


def _own_work_dir() -> Callable[[], None]:
    """Give the job queue a private folder, unless one is set. Returns what removes it."""
    if settings().work_dir:
        return lambda: None
    folder, owner = tempfile.mkdtemp(prefix="fracdash-"), os.getpid()
    os.environ[f"{PREFIX}WORK_DIR"] = folder
    settings.cache_clear()

    def remove() -> None:
        if os.getpid() == owner:  # Forked workers leave through the same `finally`.
            shutil.rmtree(folder, ignore_errors=True)

    return remove


def _run_waitress(app: Flask, listener: socket.socket, workers: int) -> None:
    import waitress

    waitress.serve(app, sockets=[listener], threads=workers * _THREADS)


def _run_gunicorn(app: Flask, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": _THREADS,
        "loglevel": "warning",
        "graceful_timeout": 5,
        "control_socket_disable": True,  # It would write under the home folder.
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                if name in self.cfg.settings:  # Older releases have no control socket.
                    self.cfg.set(name, value)

        def load(self) -> Flask:
            return app

    Application().run()
