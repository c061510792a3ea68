"""Reading an upload's cells, as a job: a small archive can unpack to a large table."""

import os
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from fracdash.io.cases import read_cells
from fracdash.service import uploads
from fracdash.service.jobs import Json, Progress, task

UPLOADED = "upload"
"""The name of the one file in an upload's entry."""


@task
def read(args: Json, progress: Progress) -> Json:
    """From an upload's token to the token of its cells."""
    progress(0.0, "Reading the file")
    cells = read_cells((uploads.get(args["upload"]) / UPLOADED).read_bytes(), args["encoding"])
    progress(0.9, "Reading the file")
    with TemporaryDirectory() as scratch, ExitStack() as stack:
        cells.save(scratch)
        files = {
            path.name: stack.enter_context(path.open("rb")) for path in Path(scratch).iterdir()
        }
        sized = {
            name: uploads.Content(f, os.fstat(f.fileno()).st_size) for name, f in files.items()
        }
        return {"cells": uploads.put(sized)}
