"""Time and peak memory of reading case files of growing size: python benchmarks/reading.py"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from fracdash.io.cases import Cells, preview, read_cells

MEGABYTES = (15, 30, 60, 119)
DATES = [str(date(2020, 1, 1) + timedelta(day)) for day in range(1000)]
OPTIONS = {"column": "new_cases", "where": {"region": "Region 7"}}


def write_table(path: Path, megabytes: int) -> None:
    """A long table, a thousand days for each of as many regions as fit."""
    random = np.random.default_rng(0)
    with path.open("w") as stream:
        stream.write("date,region,new_cases,total_cases,per_million\n")
        region = 0
        while stream.tell() < megabytes * 2**20:
            new = random.poisson(random.uniform(1, 5000), len(DATES))
            rows = zip(DATES, new.tolist(), new.cumsum().tolist(), strict=True)
            stream.writelines(f"{d},Region {region},{n},{t},{t / 7.3:.3f}\n" for d, n, t in rows)
            region += 1


def measure(path: Path) -> tuple[float, float, float]:
    """Processor seconds to read the cells and to preview stored ones, and peak megabytes."""
    start = time.process_time()
    read_cells(path.read_bytes()).save(path.with_suffix(""))
    stored = time.process_time()
    view = preview(Cells.open(path.with_suffix("")), OPTIONS)
    assert len(view["series"]["values"]) == len(DATES)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return stored - start, time.process_time() - stored, peak / unit


def main() -> None:
    print("| file, MB | read, s | each preview, s | peak memory, MB |\n| --- | --- | --- | --- |")
    for megabytes in MEGABYTES:
        # A fresh process each time, because peak memory never falls.
        pool = ProcessPoolExecutor(1, get_context("spawn"))
        with tempfile.TemporaryDirectory() as folder, pool:
            path = Path(folder, "cases.csv")
            write_table(path, megabytes)
            read, shown, peak = pool.submit(measure, path).result()
        print(f"| {megabytes} | {read:.1f} | {shown:.2f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
