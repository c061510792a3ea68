"""The `fracdash` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from fracdash.core.errors import InputError, SolverError

_COMMANDS = ("serve", "worker", "scenarios", "read", "fit")
BAD_INPUT, NO_SOLUTION, INTERRUPTED = 2, 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    # Results are UTF-8 everywhere: a redirected stream on Windows could not hold δ otherwise.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    args = _parser().parse_args(_with_default_command(sys.argv[1:] if argv is None else argv))
    try:
        args.run(args)
        sys.stdout.flush()
    except (InputError, SolverError) as error:
        print(f"fracdash: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else NO_SOLUTION
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # As under `| head`. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _with_default_command(argv: Sequence[str]) -> list[str]:
    bare = not argv or (argv[0].startswith("-") and argv[0] not in ("-h", "--help", "--version"))
    return ["serve", *argv] if bare else list(argv)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fracdash",
        description="Fractional-order epidemic models. With no command, serves the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"fracdash {version('fracdash')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        import_module(f"fracdash.commands.{name}").register(subparsers)
    return parser
