"""Times ebrex.read beside the Rust library, ebcdic-parser and a local Spark, on the example sales many times over.

It needs `pip install './python[spark]' ebcdic-parser`, and Java for Spark.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import ebrex
from pyspark.sql import SparkSession

ROOT = Path(__file__).resolve().parent.parent
SALES, COPYBOOK = (ROOT / "examples" / "sales.bin").read_bytes(), ROOT / "examples" / "sales.cpy"
LRECL = 80
# ebcdic-parser gets less of the same data, since all of it would take many minutes.
COPIES, FEW_COPIES = 250_000, 4_000
FIELDS = [
    {"name": "ORDER-ID", "type": "string", "size": 8},
    {"name": "ORDER-DATE", "type": "zonedDecimal", "size": 8},
    {"name": "STATUS", "type": "string", "size": 7},
    {"name": "CITY", "type": "string", "size": 14},
    {"name": "ITEM", "type": "string", "size": 18},
    {"name": "CARD-NUMBER", "type": "string", "size": 17},
    {"name": "QUANTITY", "type": "packedDecimal", "size": 2},
    {"name": "AMOUNT", "type": "packedDecimal", "size": 6, "scale": 2},
]


def rates(jobs: dict[str, Callable[[], int]], rounds: int) -> dict[str, float]:
    """Each job's median in MB/s. A job returns the records that it read; they take turns, after a round to warm up."""
    found: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            found[name].append(job() * LRECL / 1e6 / (time.perf_counter() - start))
    return {name: statistics.median(values[1:]) for name, values in found.items()}


def rust(path: Path) -> int:
    program = ROOT / "target" / "release" / "examples" / "arrow_batches"
    return int(subprocess.run([program, path], capture_output=True, check=True).stdout.split()[0])


def python(path: Path, threads: int) -> int:
    return sum(batch.num_rows for batch in ebrex.read(path, COPYBOOK, codepage="037", threads=threads))


def ebcdic_parser(path: Path) -> int:
    layout = path.with_name("layout.json")
    layout.write_text(json.dumps({"description": "sales", "layouts": [{"layouttype": "main", "layout": FIELDS}]}))
    with tempfile.TemporaryDirectory() as output:
        call = f"run({str(path)!r}, {output!r}, {str(layout)!r}, logfolder={str(path.parent)!r}, verbose=False)"
        subprocess.run([sys.executable, "-c", f"from ebcdic_parser.convert import run; {call}"], check=True)
        return sum(file.read_bytes().count(b"\n") for file in Path(output).iterdir())


def spark(path: Path) -> int:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    session = SparkSession.builder.master("local[*]").config("spark.ui.enabled", "false").getOrCreate()
    return session.read.format("ebrex").options(copybook=str(COPYBOOK), codepage="037").load(str(path)).count()


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--example", "arrow_batches"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder:
        large, small = Path(folder) / "large.bin", Path(folder) / "small.bin"
        large.write_bytes(SALES * COPIES)
        small.write_bytes(SALES * FEW_COPIES)
        ours: dict[str, Callable[[], int]] = {
            "Rust library": lambda: rust(large),
            "ebrex.read": lambda: python(large, 0),
            "ebrex.read, one thread": lambda: python(large, 1),
        }
        found = rates(ours, 9) | rates(
            {"ebcdic-parser": lambda: ebcdic_parser(small), "Spark": lambda: spark(large)}, 3
        )
    for name, rate in found.items():
        print(f"{name:24}{rate:9.1f} MB/s")
    print(f"ebrex.read over the Rust library: {found['ebrex.read'] / found['Rust library']:.2f}")
    print(
        f"ebrex.read on one thread over ebcdic-parser: {found['ebrex.read, one thread'] / found['ebcdic-parser']:.0f}"
    )


if __name__ == "__main__":
    main()
