import io
import re
import signal
import subprocess
import sys
import time
from decimal import Decimal

import duckdb
import ebrex
import polars
import pyarrow
import pyarrow.parquet
import pytest
from conftest import COPYBOOK, ROOT, SALES, command


def sales(path=SALES, **options):
    return ebrex.read(path, copybook=COPYBOOK, codepage="037", **options)


def test_pyarrow_polars_and_duckdb_get_the_commands_rows():
    parquet = command("convert", "-p", "037", "--copybook", COPYBOOK, "--to", "parquet", SALES)
    expected, reader = pyarrow.parquet.read_table(io.BytesIO(parquet)).to_pylist(), sales()
    assert pyarrow.table(reader).to_pylist() == expected
    assert polars.DataFrame(reader).to_dicts() == expected
    assert duckdb.sql("select * from reader").fetchall() == [tuple(row.values()) for row in expected]


def test_filter_selection_and_summary():
    reader = sales(match="refund", ignore_case=True, field="STATUS", select=["AMOUNT"])
    assert pyarrow.table(reader).to_pydict() == {"AMOUNT": [Decimal("-122.50"), Decimal("-490.00")]}
    assert reader.summary == ebrex.Summary(read=24, written=2, filtered_out=22, rejected=0, nulled_fields=0)


def test_a_file_object_without_a_copybook():
    reader = ebrex.read(io.BytesIO(b"\xc1\xc2\xc3\xc4"), codepage="037", lrecl=2, columns=(2, 2))
    assert pyarrow.table(reader).to_pydict() == pyarrow.table(reader).to_pydict() == {"record": ["B", "D"]}


def test_bad_data_is_an_error_or_is_set_aside(tmp_path):
    data = bytearray(SALES.read_bytes())
    data[159] = 0x11
    (path := tmp_path / "bad.bin").write_bytes(data)
    with pytest.raises(ebrex.InputError) as caught:
        list(sales(path))
    assert (caught.value.record, caught.value.field, caught.value.offset) == (2, "AMOUNT", 154)
    with pytest.raises(pyarrow.ArrowException, match="record 2"):
        pyarrow.table(sales(path))
    assert pyarrow.table(sales(path, rejects=tmp_path / "rejects")).num_rows == 23
    assert (tmp_path / "rejects").read_bytes() == data[80:160]


def test_mistakes_are_named_at_once():
    with pytest.raises(FileNotFoundError, match="missing.bin"):
        sales("missing.bin")
    with pytest.raises(ebrex.InputError, match="no option 'lrecls'"):
        sales(lrecls=80)
    with pytest.warns(ebrex.DataWarning, match="looks like EBCDIC"):
        pyarrow.table(ebrex.read(SALES, codepage="latin1", lrecl=80))


def test_a_file_object_can_be_read_again_after_a_peek_and_is_never_the_rejects(tmp_path):
    (path := tmp_path / "many.bin").write_bytes(SALES.read_bytes() * 8000)
    with path.open("rb") as file:
        reader = sales(file)
        for _ in range(6):
            next(iter(reader))
            assert pyarrow.table(reader).num_rows == 24 * 8000
        with pytest.raises(ebrex.InputError, match="both input and rejects"):
            sales(file, rejects=path)
    peek = f"import ebrex; next(iter(ebrex.read(open({str(path)!r}, 'rb'), lrecl=80)))"
    assert all(subprocess.run([sys.executable, "-c", peek]).returncode == 0 for _ in range(10))


@pytest.mark.parametrize("consumer", ["pyarrow.table", "list"])
def test_ctrl_c_stops_an_endless_read_and_other_threads_run(consumer):
    script = f"""
import threading, time, ebrex, pyarrow
reader = ebrex.read("/dev/zero", lrecl=80, match="never")
threading.Timer(0.5, lambda: print("another thread ran", flush=True)).start()
try:
    {consumer}(reader)
except KeyboardInterrupt:
    time.sleep(0.2)
    print("interrupted")
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as run:
        try:
            assert run.stdout.readline() == "another thread ran\n"
            time.sleep(0.1)
            run.send_signal(signal.SIGINT)
            assert run.communicate(timeout=30)[0] == "interrupted\n"
        finally:
            run.kill()


def test_the_manuals_examples_run(spark, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    assert len(blocks) == 3
    for block in blocks:
        exec(block, {})
