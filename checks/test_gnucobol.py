import json
import subprocess
import sys
from decimal import Decimal

import pytest
from conftest import ebrex
from random_copybooks import Copybook

COPYBOOKS = [Copybook(seed) for seed in range(300)]
HEAD = """IDENTIFICATION DIVISION. PROGRAM-ID. LAYOUTS. DATA DIVISION. WORKING-STORAGE SECTION.
"""
# C does the printing, because DISPLAY has no form for an offset or for raw bytes in hexadecimal.
PRINTERS = r"""#include <stdio.h>
int place(char *record, char *item, int length) { return printf("%d+%d ", (int)(item - record), length); }
int dump(unsigned char *record, int length) { while (length--) printf("%02x", *record++); return puts(""); }
"""


def statements(copybook):
    yield f"INITIALIZE {copybook.name}"
    for name, value in copybook.values.items():
        if value is not None:
            yield f"MOVE {repr(value) if isinstance(value, str) else format(value, 'f')} TO {copybook.references[name]}"
    for item in copybook.references.values():
        yield f"CALL 'place' USING {copybook.name} {item} BY VALUE FUNCTION LENGTH({item})"
    yield f"CALL 'dump' USING {copybook.name} BY VALUE LENGTH OF {copybook.name}."


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """For each copybook, the place of each item and then the record's bytes."""
    folder = tmp_path_factory.mktemp("cobol")
    code = "\n".join(line for copybook in COPYBOOKS for line in statements(copybook))
    data = "".join(copybook.text() for copybook in COPYBOOKS)
    (folder / "layouts.cob").write_text(f"{HEAD}{data}PROCEDURE DIVISION.\n{code}\nSTOP RUN RETURNING 0.\n")
    (folder / "printers.c").write_text(PRINTERS)
    options = ["-x", "-free", "-std=ibm", "-fsign=EBCDIC", "-O0", "-w"]
    subprocess.run(["cobc", *options, "layouts.cob", "printers.c"], cwd=folder, check=True)
    return [line.split() for line in subprocess.check_output([folder / "layouts"], text=True).splitlines()]


def first_values(row):
    for name, value in row.items():
        while isinstance(value, list):
            value = value[0]
        yield from first_values(value) if isinstance(value, dict) else [(name, value)]


@pytest.mark.parametrize("seed", range(len(COPYBOOKS)))
def test_layout_and_values_agree(seed, compiled, tmp_path):
    copybook, (*places, record), path = COPYBOOKS[seed], compiled[seed], tmp_path / "a.cpy"
    path.write_text(copybook.text())
    whole, *fields = map(json.loads, ebrex("layout", "--json", path).splitlines())
    assert [f"{field['offset']}+{field['length']}" for field in fields] == places, copybook.text()
    record = bytearray.fromhex(record)
    assert whole["length"] == len(record)
    # COMP-5 is in the machine's own byte order, which on IBM Z is big-endian.
    for field in fields:
        if field["name"] in copybook.native:
            span = slice(field["offset"], field["offset"] + field["length"])
            record[span] = int.from_bytes(record[span], sys.byteorder).to_bytes(field["length"], "big")
    row = json.loads(
        ebrex("convert", "-p", "latin1", "--copybook", path, "--to", "jsonl", input=record), parse_float=Decimal
    )
    # Floats stay zero, since GnuCOBOL has no hexadecimal ones.
    assert dict(first_values(row)) == {name: 0 if value is None else value for name, value in copybook.values.items()}
