"""Makes SpatialBench's tables, and times queries on them in SedonaDB.

generate FOLDER SCALE
time FOLDER SECONDS LIMIT QUERY...    prints a line of JSON for each query
"""

import csv
import io
import itertools
import json
import multiprocessing
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.csv
import sedonadb

COLUMNS = {
    "trip": "id customer began ended fare tip total distance pickup dropoff",
    "customer": "id name",
    "building": "id name g",
    "zone": "id name g",
}
SHAPES = {"pickup", "dropoff", "g"}
SRID = "SRID=4326;"


def generated(table: str, factor: float) -> Iterator[list[str]]:
    program = Path(sys.executable).with_name("spatialbench-cli")
    options = ["--tables", table, "--scale-factor", str(factor), "--format", "csv"]
    text = subprocess.check_output([program, *options, "--stdout"], text=True)
    return itertools.islice(csv.reader(io.StringIO(text)), 1, None)


def generate(folder: Path, scale: float) -> None:
    """At scale 1 there are 600,000 trips and 20,000 buildings."""
    # The generator makes no building below a factor of 1, and 20,000 more for each doubling.
    buildings = generated("building", max(1, 2 ** (scale - 1)))
    tables = {
        "trip": (
            [*row[:2], *row[4:10], SRID + row[10], SRID + row[11]]
            for row in generated("trip", scale / 10)
        ),
        "customer": (row[:2] for row in generated("customer", scale / 10)),
        "building": (
            [*row[:2], SRID + row[2]]
            for row in itertools.islice(buildings, round(20_000 * scale))
        ),
    }
    for name, rows in tables.items():
        with (folder / f"{name}.tsv").open("w") as file:
            file.writelines("\t".join(row) + "\n" for row in rows)


def plain_wkt(text: str) -> str | bytes:
    return text.removeprefix(SRID)


def plain_wkb(text: str) -> str | bytes:
    """Hex EWKB without its SRID."""
    return bytes.fromhex(text[:8] + "00" + text[18:])


def connect(folder: Path) -> Any:
    """Has every table in memory, with its shapes parsed."""
    sedona = sedonadb.connect()
    for name, words in COLUMNS.items():
        columns = words.split()
        table = pyarrow.csv.read_csv(
            folder / f"{name}.tsv",
            pyarrow.csv.ReadOptions(column_names=columns, block_size=1 << 27),
            pyarrow.csv.ParseOptions(delimiter="\t"),
        )
        plain, shape = plain_wkt, "ST_GeomFromText({0}) AS {0}"
        if name == "zone":
            plain, shape = plain_wkb, "ST_GeomFromWKB({0}) AS {0}"
        for column in SHAPES.intersection(columns):
            shapes = pyarrow.array(map(plain, table[column].to_pylist()))
            table = table.set_column(columns.index(column), column, shapes)
        # In batches of the usual size, so that all cores get work.
        table = pyarrow.Table.from_batches(table.to_batches(max_chunksize=8192))
        sedona.create_data_frame(table).to_view("given", overwrite=True)
        items = (shape.format(own) if own in SHAPES else own for own in columns)
        sedona.sql(f"SELECT {', '.join(items)} FROM given").to_memtable().to_view(name)
    return sedona


def measure(sedona: Any, query: str, seconds: float) -> dict[str, float]:
    """The medians of three turns, or of fewer if they are long."""
    walls: list[float] = []
    cpus: list[float] = []
    while not walls or (len(walls) < 3 and sum(walls) < seconds):
        wall, cpu = time.perf_counter(), time.process_time()
        result = pyarrow.table(sedona.sql(query))
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    return {
        "wall": statistics.median(walls),
        "cpu": statistics.median(cpus),
        "answer": sum(result.column(0).to_pylist()),
    }


def answer(folder: Path, seconds: float, queries: list[str], pipe: Connection) -> None:
    sedona = connect(folder)
    pipe.send("ready")
    for query in queries:
        try:
            pipe.send(measure(sedona, query, seconds))
        except (sedonadb._lib.SedonaError, pyarrow.ArrowException) as error:
            pipe.send({"error": str(error).splitlines()[0]})


def time_all(folder: Path, seconds: float, limit: float, queries: list[str]) -> None:
    """A query that is stopped takes its process with it, and the rest get a new one."""
    context = multiprocessing.get_context("spawn")
    while queries:
        ours, theirs = context.Pipe()
        worker = context.Process(target=answer, args=(folder, seconds, queries, theirs))
        worker.start()
        theirs.close()
        ours.recv()
        is_stopped = False
        while queries and not is_stopped:
            is_stopped = not ours.poll(limit + seconds)
            print(json.dumps({"limit": limit} if is_stopped else ours.recv()))
            queries = queries[1:]
        worker.kill()
        worker.join()


if __name__ == "__main__":
    command, place, number, *rest = sys.argv[1:]
    if command == "generate":
        generate(Path(place), float(number))
    else:
        time_all(Path(place), float(number), float(rest[0]), rest[1:])
