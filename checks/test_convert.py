import io
import json
import re
import struct
from decimal import Decimal

import pyarrow.parquet
import pytest
from conftest import EXTRACTS, Extract, ebrex


def when(field, names):
    return [part for value, name in names for part in ("--when", f"{field}={value}:{name}")]


SEGMENTS = ["COMPANY", "DEPT", "EMPLOYEE", "OFFICE", "CUSTOMER", "CONTACT", "CONTRACT"]
COMPANIES = when("SEGMENT-ID", [("C", "STATIC-DETAILS"), ("P", "CONTACTS")])
OPTIONS = {
    "aws-client-redefines": when("CLIENT-TYPE", enumerate(["CLIENT-HEADER", "CLIENT-MAIN", "CLIENT-ADDRESS"])),
    "cobrix-test1-odo-fixed": ["--odo", "full", "--redefines", "all"],
    "cobrix-test14-rdw-le-incl": COMPANIES,
    # Its FLOOR has padding after the digits.
    "cobrix-test17-rdw-le-excl": ["--lenient", *when("SEGMENT-ID", enumerate(SEGMENTS, 1))],
    "cobrix-test5b-rdw-be-excl": ["--redefines", "all"],
    # Some of its unsigned fields hold signs.
    "cobrix-test6-all-types": ["--float", "ieee", "--lenient"],
    "jrecord-fcustdat-rdw-odo": ["--redefines", "all"],
}
# These show bytes as text under a definition that does not apply. Upstream's default table blanks what is not ASCII.
SHOW_EVERY_VIEW = ("cobrix-test1-odo-fixed", "cobrix-test14-rdw-le-incl", "cobrix-test5b-rdw-be-excl")
TAXPAYER_NUMBER = ("STATIC_DETAILS", "TAXPAYER", "TAXPAYER_NUM")
GENERATED = re.compile(r"File_Id|Record_Id|Record_Byte_Length|Seg_Id\d")


def parse(text):
    return json.loads(text, parse_float=Decimal)


def convert(extract, to, *options, copybook=None):
    copybook = copybook or extract.folder / "layout.cpy"
    options = options or [*extract.options, *OPTIONS.get(extract.folder.name, [])]
    return ebrex("convert", *options, "--copybook", copybook, "--to", to, extract.path)


def rows(extract, *options, copybook=None):
    found = [parse(line) for line in convert(extract, "jsonl", *options, copybook=copybook).splitlines()]
    assert len(found) == extract.about["records"]
    return found


def leaves(value, path=()):
    """Each value that is not null, by its path in upstream's spelling."""
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {
            at: leaf for key, item in items for at, leaf in leaves(item, (*path, str(key).replace("-", "_"))).items()
        }
    return {} if value is None or GENERATED.fullmatch(path[-1]) else {path: value}


def expected_rows(extract, name="expected.jsonl"):
    return [parse(line) for line in (extract.folder / name).read_bytes().splitlines()]


def trimmed(row, table=str):
    return {path: table(value).strip() if isinstance(value, str) else value for path, value in leaves(row).items()}


def common_table(text):
    """Cobrix's default table has only printable ASCII, and blanks for the rest."""
    return re.sub("[^ -~]", " ", text)


@pytest.mark.parametrize("name", [name for name in EXTRACTS if (Extract(name).folder / "expected.jsonl").exists()])
def test_values_are_those_of_cobrix(name):
    extract = Extract(name)
    expected, found = expected_rows(extract), rows(extract)
    if name == "cobrix-test14-rdw-le-incl":
        # Upstream shows both views of the taxpayer within the active segment.
        for row, every in zip(found, rows(extract, *extract.options, "--redefines", "all"), strict=True):
            if row.get("STATIC-DETAILS"):
                row["STATIC-DETAILS"] = every["STATIC-DETAILS"]
    for ours, theirs in zip(found[: len(expected)], expected, strict=True):
        ours = trimmed(ours, common_table if name in SHOW_EVERY_VIEW else str)
        # Cobrix reads PIC 9(8) COMP into a signed 32-bit integer, so it cannot decode a larger value.
        if ours.get(TAXPAYER_NUMBER, 0) >= 2**31:
            del ours[TAXPAYER_NUMBER]
        assert ours == trimmed(theirs)


@pytest.mark.parametrize("page", ["037", "273", "500", "1140", "1141", "1148"])
def test_each_page_gives_the_text_of_cobrix(page):
    extract = Extract("cobrix-test9-codepages")
    deviations = {
        int(byte, 16): chr(int(code.removeprefix("U+"), 16))
        for byte, code in extract.about["upstream_deviations"][page].items()
    }
    expected = expected_rows(extract, f"expected.cp{page}.jsonl")
    for ours, theirs, record in zip(rows(extract, "-p", page), expected, extract.records(), strict=False):
        name = ours["COMPANY-NAME-NP"].ljust(15)
        ours["COMPANY-NAME-NP"] = "".join(map(deviations.get, record[11:26], name))
        assert trimmed(ours, lambda text: text.rstrip(" \0")) == trimmed(theirs, lambda text: text.rstrip(" \0"))


@pytest.mark.parametrize("name", ["jrecord-dtar020-comp3", "jrecord-fcustdat-rdw-odo"])
def test_values_are_those_of_jrecord(name):
    extract = Extract(name)
    [expected] = parse((extract.folder / "expected.json").read_text()).values()
    assert list(map(trimmed, rows(extract))) == list(map(trimmed, expected))


def test_each_record_type_has_the_values_of_aws():
    extract = Extract("aws-client-redefines")
    for row, line in zip(rows(extract), (extract.folder / "expected.txt").read_text().splitlines(), strict=True):
        values = list(leaves(row).values())
        assert values == [type(value)(cell) for value, cell in zip(values, line.split("|")[:-1], strict=True)]


def test_overpunched_signs_are_kept_in_text_and_read_in_numbers():
    extract = Extract("carddemo-dalytran-zoned")
    text = ebrex("convert", *extract.options, "--to", "text", extract.path)
    assert text == (extract.folder / "expected.txt").read_bytes()
    amounts = [row["DALYTRAN-AMT"] for row in rows(extract)]
    assert (sum(amounts), sum(amount < 0 for amount in amounts)) == (Decimal("104801.54"), 50)


def test_double_byte_text_is_that_of_glibc():
    extract = Extract("glibc-ibm930-dbcs")
    text = ebrex("convert", *extract.options, "--to", "text", extract.path)
    assert text == (extract.folder / "expected.txt").read_bytes()


def test_hexadecimal_floats_equal_their_ieee_twins(tmp_path):
    extract, copybook = Extract("segy-ibm-hex-float"), tmp_path / "trace.cpy"
    copybook.write_text("05 FILLER PIC X(240).\n05 SAMPLE COMP-1 OCCURS 75.\n")
    twins = extract.records((extract.folder / "expected.ieee.bin").read_bytes())
    found = [row["SAMPLE"] for row in rows(extract, copybook=copybook)]
    assert found == [list(struct.unpack(">75f", twin[240:])) for twin in twins]


def test_text_fields_are_those_of_ebcdic_parser(tmp_path):
    extract, copybook = Extract("toronto-311-text"), tmp_path / "call.cpy"
    fields = json.loads((extract.folder / "layout.json").read_text())["layouts"][0]["layout"]
    copybook.write_text("".join(f"05 {field['name']} PIC X({field['size']}).\n" for field in fields))
    expected = [line.split("\t")[:-1] for line in (extract.folder / "expected.tsv").read_text().splitlines()]
    assert [list(trimmed(row).values()) for row in rows(extract, copybook=copybook)] == expected


@pytest.mark.parametrize(("member", "records", "width"), [("SNAKE", slice(3, 4), 72), ("JES2HIST", slice(15, 18), 80)])
def test_members_of_the_tape_are_those_of_xmi(member, records, width):
    extract = Extract("xmi-tape-bdw")
    cards = b"".join(record[12 : 12 + int.from_bytes(record[10:12], "big")] for record in extract.records()[records])
    text = ebrex(
        "convert", "-p", "500", "--lrecl", 80, "--columns", f"1-{width}", "--trim", "--to", "text", input=cards
    )
    expected = (extract.folder / f"expected.{member}.txt").read_text()
    assert text.decode().splitlines() == [line.rstrip() for line in expected.splitlines()]


@pytest.mark.parametrize("name", [name for name in EXTRACTS if (Extract(name).folder / "layout.cpy").exists()])
def test_pyarrow_reads_the_values_of_json_lines(name):
    extract = Extract(name)
    file = pyarrow.parquet.ParquetFile(io.BytesIO(convert(extract, "parquet")))
    assert file.metadata.row_group(0).column(0).compression != "UNCOMPRESSED"
    for stored, written in zip(file.read().to_pylist(), rows(extract), strict=True):
        stored, written = leaves(stored), leaves(written)
        for path, value in stored.items():
            if isinstance(value, float):
                assert path[-1] in ("FLOAT_01", "DOUBLE_01")
                narrowed = struct.unpack("f", struct.pack("f", written[path]))[0]
                written[path] = narrowed if value == narrowed else float(written[path])
        assert stored == written
