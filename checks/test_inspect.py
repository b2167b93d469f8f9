"""`inspect` on the real extracts, with nothing but their bytes."""

import json

import pytest
from conftest import EXTRACTS, RDW_STYLES, Extract, ebrex


@pytest.mark.parametrize("name", EXTRACTS)
def test_the_framing_is_found_and_no_page_is_wrongly_named(name):
    extract = Extract(name)
    found, about = json.loads(ebrex("inspect", "--json", extract.path)), extract.about
    assert found["codepage"] in (about["codepage"], None)
    assert found["possible_codepages"][0] == about["codepage"]
    assert found["damage"] == []
    if about["recfm"] == "stream":
        assert found["recfm"] == "lines"
        assert found["records"] == about["records"] or found["records"] is None and found["doubts"]
        return
    assert (found["recfm"][0], found["records"]) == (about["recfm"][0], about["records"])
    if rdw := about.get("rdw"):
        assert (found["rdw"], found["bdw"]) == (
            RDW_STYLES[rdw["byte_order"], rdw["includes_header"]],
            "blocks" in about,
        )
    else:
        assert (found["lrecl"], found["skip_bytes"]) == (about["lrecl"], about.get("header_bytes", 0))
    assert int(ebrex("grep", "-c", *found["options"].split(), "^", extract.path)) == about["records"]
