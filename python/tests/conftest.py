import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SALES, COPYBOOK = ROOT / "examples" / "sales.bin", ROOT / "examples" / "sales.cpy"
EBREX = os.environ.get("EBREX", ROOT / "target" / "release" / "ebrex")


def command(*arguments, input=b""):
    return subprocess.run([EBREX, *map(str, arguments)], input=input, capture_output=True, check=True).stdout


@pytest.fixture(scope="session")
def spark():
    from pyspark.sql import SparkSession

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    session = (
        SparkSession.builder.master(os.environ.get("EBREX_SPARK_MASTER", "local[2]"))
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .getOrCreate()
    )
    yield session
    session.stop()
