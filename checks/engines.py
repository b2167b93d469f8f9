"""Other regex engines. Each takes (pattern, text) pairs and gives each first match's spans, None, or "error"."""

import ctypes
import re
import subprocess

from conftest import ROOT

RUNNERS = ROOT / "checks" / "runners"
RUST_RUNNER = RUNNERS / "rust" / "Cargo.toml"
COMMANDS = {
    "perl": ["perl", RUNNERS / "match.pl"],
    "java": ["java", RUNNERS / "Match.java"],
    "rust": [*"cargo run -qr --example match".split(), "--manifest-path", RUST_RUNNER, "--target-dir", ROOT / "target"],
}


def run(engine, pairs):
    if engine not in COMMANDS:
        return [{"python": python, "pcre": pcre}[engine](pattern, text) for pattern, text in pairs]
    lines = "".join(f"{pattern.encode().hex()} {text.encode().hex()}\n" for pattern, text in pairs)
    answers = subprocess.run(COMMANDS[engine], input=lines, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [parse(answer) for answer in answers.splitlines()]


def parse(answer):
    if answer in ("error", "none"):
        return None if answer == "none" else answer
    return [None if span == "-" else [int(at) for at in span.split(",")] for span in answer.split()]


def python(pattern, text):
    try:
        found = re.search(pattern, text)
    except re.error:
        return "error"
    return found and [None if start < 0 else [start, end] for start, end in found.regs]


PCRE = ctypes.CDLL("libpcre2-32.so.0")
PCRE.pcre2_compile_32.restype = PCRE.pcre2_match_data_create_from_pattern_32.restype = ctypes.c_void_p
PCRE.pcre2_get_ovector_pointer_32.restype = ctypes.POINTER(ctypes.c_ssize_t)


def pcre(pattern, text):
    """The 32-bit library, whose offsets count characters."""
    size, scratch = ctypes.c_size_t, ctypes.byref(ctypes.c_size_t())
    code = ctypes.c_void_p(PCRE.pcre2_compile_32(pattern, size(len(pattern)), 0, scratch, scratch, None))
    if not code:
        return "error"
    data = ctypes.c_void_p(PCRE.pcre2_match_data_create_from_pattern_32(code, None))
    outcome = PCRE.pcre2_match_32(code, text.encode("utf-32-le"), size(len(text)), size(0), 0, data, None)
    ends = PCRE.pcre2_get_ovector_pointer_32(data)[: 2 * PCRE.pcre2_get_ovector_count_32(data)]
    PCRE.pcre2_match_data_free_32(data)
    PCRE.pcre2_code_free_32(code)
    if outcome < 0:
        return None if outcome == -1 else "error"
    return [None if start < 0 else [start, end] for start, end in zip(ends[::2], ends[1::2], strict=True)]
