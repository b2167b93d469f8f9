"""Random patterns against RE2 itself. EBREX_RE2_PATTERNS and EBREX_TEST_SEED change the run."""

import os
import random

import random_patterns
import re2
from conftest import evaluate

OPTIONS = {"P": ["posix_syntax", "longest_match"], "S": ["dot_nl"], "L": ["literal"], "N": ["never_capture"]}


def compile_in_re2(pattern, letters):
    options = re2.Options()
    options.log_errors, options.case_sensitive, options.one_line = False, "I" not in letters, "M" not in letters
    for name in (name for letter in letters for name in OPTIONS.get(letter, [])):
        setattr(options, name, True)
    try:
        return re2.compile(pattern.encode(), options)
    except re2.error:
        return None


def spans(regex, op, text):
    data = text.encode()
    found = {"find": regex.search, "match": regex.match, "full_match": regex.fullmatch}[op](data)
    if not found:
        return None
    # A match that RE2 starts within a character raises an error here.
    groups = [found.span(group) for group in range(regex.groups + 1)]
    return [None if start < 0 else [len(data[:at].decode()) for at in (start, end)] for start, end in groups]


def cases(count, seed):
    rng = random.Random(seed)
    for _ in range(count):
        is_posix = rng.random() < 0.2
        pattern = random_patterns.pattern(rng, "posix" if is_posix else "re2", rng.randint(1, 3))
        pattern = random_patterns.damaged(rng, pattern) if rng.random() < 0.2 else pattern
        letters = ("P" + rng.choice(["", "M"]) if is_posix else "") + rng.choice(
            ["", "", "", "", "", "I", "S", "N", "L"]
        )
        call = {"dialect": "re2", "codepage": "utf-8", "pattern": pattern, "options": letters}
        regex = compile_in_re2(pattern, letters)
        if regex is None:
            yield call | {"op": "compile", "expect": "error"}
            continue
        for op in ("find", "find", "find", rng.choice(["match", "full_match"])):
            text = random_patterns.text(rng)
            # RE2 finds \B between the bytes of one character, where ebrex starts no match.
            text = text.encode("ascii", "replace").decode() if r"\B" in pattern else text
            yield call | {"op": op, "input": text, "expect": spans(regex, op, text)}


def test_random_patterns_agree_with_re2():
    calls = list(cases(int(os.environ.get("EBREX_RE2_PATTERNS", 100_000)), int(os.environ.get("EBREX_TEST_SEED", 1))))
    wrong = [(call, reply) for call, reply in zip(calls, evaluate(calls), strict=True) if not reply["ok"]]
    wrong.sort(key=lambda pair: len(pair[0]["pattern"]))
    keys = ("pattern", "options", "op", "input", "expect")
    shown = [
        f"{[call.get(key) for key in keys]} got {reply.get('result', reply.get('error'))}" for call, reply in wrong
    ]
    assert not wrong, f"{len(wrong)} of {len(calls)} differ:\n" + "\n".join(shown[:25])
