"""Peak memory on piped input: under the stated bounds, and no more for ten times the data."""

import os
import subprocess

import pytest
from conftest import EBREX, ROOT

SALES = ROOT / "examples"
MEGABYTES = int(os.environ.get("EBREX_MEMORY_MEGABYTES", "200"))


def peak_megabytes(arguments, megabytes):
    records = (SALES / "sales.bin").read_bytes()
    piece = records * (1_000_000 // len(records))
    options = ["-p", "037", "--copybook", SALES / "sales.cpy", "--threads", "2"]
    with subprocess.Popen([EBREX, *arguments, *options], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as run:
        for _ in range(megabytes):
            run.stdin.write(piece)
        # A child's rusage would count this process's own memory, which it had until it ran the command.
        with open(f"/proc/{run.pid}/status") as status:
            peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    assert run.returncode == 0
    return peak / 1024


@pytest.mark.parametrize(
    ("arguments", "bound"),
    [
        (["grep", "-c", "REFUND"], 64),
        (["replace", "REFUND", "RETURN"], 64),
        (["convert", "--to", "text"], 64),
        (["convert", "--to", "csv"], 64),
        (["convert", "--to", "jsonl"], 64),
        (["convert", "--to", "parquet"], 256),
    ],
)
def test_memory_does_not_grow(arguments, bound):
    small, large = peak_megabytes(arguments, MEGABYTES), peak_megabytes(arguments, 10 * MEGABYTES)
    print(f"{' '.join(arguments)}: {small:.0f} MB, then {large:.0f} MB")
    assert large < bound
    assert large < 1.25 * small + 4
