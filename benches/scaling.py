"""Times the command on an input and on ten times as much, and gives its peak memory. It needs 2.3 GB of disk."""

import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES, EBREX = ROOT / "examples", ROOT / "target" / "release" / "ebrex"
JOBS = [
    ["grep", "-c", r"[A-Z]{3}-\d+5"],
    ["grep", "-c", r"(\d\d)\1\1"],
    ["replace", "--field", "CITY", "Oslo", "Cork"],
    *(["convert", "-q", "--to", to] for to in ("csv", "jsonl", "parquet")),
]


def measure(job: list[str], path: Path) -> tuple[float, float]:
    """The seconds, and the peak memory in MB. A small launcher keeps this script's own memory out of that."""
    command = ["/usr/bin/time", "-f", "%M", str(EBREX), *job, "-p", "037", "--copybook", str(EXAMPLES / "sales.cpy")]
    start = time.perf_counter()
    done = subprocess.run([*command, path], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1000


def main() -> None:
    piece = (EXAMPLES / "sales.bin").read_bytes() * 1000
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / "small", Path(folder) / "large"]
        for path, pieces in zip(paths, (105, 1050), strict=True):
            with path.open("wb") as file:
                file.writelines([piece] * pieces)
        os.sync()
        for job in JOBS:
            runs = [[measure(job, path) for path in paths] for _ in range(5)]
            small, large = ([statistics.median(run[size][i] for run in runs) for i in (0, 1)] for size in (0, 1))
            print(f"{' '.join(job):36} time x{large[0] / small[0]:.1f}, memory {small[1]:.0f} and {large[1]:.0f} MB")


if __name__ == "__main__":
    main()
