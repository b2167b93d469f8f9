import pytest
from conftest import EXTRACTS, Extract, ebrex


@pytest.mark.parametrize("name", EXTRACTS)
def test_a_replace_that_changes_nothing_reproduces_the_extract(name):
    extract = Extract(name)
    assert ebrex("replace", *extract.options, "NO SUCH TEXT", "x", extract.path) == extract.data
    assert ebrex("replace", *extract.options, "-g", r"(\w)", "$1", extract.path) == extract.data


def test_masking_the_card_numbers_changes_those_bytes_alone():
    extract = Extract("carddemo-dalytran-zoned")
    masked = ebrex("replace", *extract.options, "--columns", "263-278", "-g", r"\d", "*", extract.path)
    assert masked == b"".join(record[:262] + "*".encode("cp037") * 16 + record[278:] for record in extract.records())


@pytest.mark.parametrize("replacement", ["", "AAAAAAA"])
@pytest.mark.parametrize("name", [name for name in EXTRACTS if "rdw" in Extract(name).about])
def test_descriptors_blocks_and_segments_are_rebuilt(name, replacement):
    extract = Extract(name)
    rewritten = ebrex("replace", *extract.options, "-g", "A", replacement, extract.path)
    expected = [record.replace(b"\xc1", replacement.encode("cp037")) for record in extract.records()]
    assert extract.records(rewritten) == expected != extract.records()
