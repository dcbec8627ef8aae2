"""Prints the seconds that the h3 package takes to fill a country, or else the limit.

Usage: h3_fill.py TABLE ID RESOLUTION LIMIT
"""

import multiprocessing
import sys
import time
from multiprocessing.sharedctypes import Synchronized

import h3
import shapely


def fill(shape: object, resolution: int, seconds: "Synchronized[float]") -> None:
    start = time.perf_counter()
    h3.api.basic_int.h3shape_to_cells(shape, resolution)
    seconds.value = time.perf_counter() - start


def main(table: str, country: str, resolution: int, limit: float) -> None:
    with open(table) as rows:
        row = next(row for row in rows if row.startswith(f"{country}\t"))
    shape = h3.geo_to_h3shape(shapely.from_wkb(row.split()[1]))
    # Only a process of its own can be stopped in the middle of a fill.
    context = multiprocessing.get_context("fork")
    seconds = context.Value("d", limit)
    worker = context.Process(target=fill, args=(shape, resolution, seconds))
    worker.start()
    worker.join(limit)
    assert not worker.exitcode, "the fill failed"
    worker.kill()
    print(seconds.value)


main(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))
