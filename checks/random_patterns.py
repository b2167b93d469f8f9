"""Random patterns and texts, for comparing ebrex with other engines."""

RE2_ATOMS = [
    *"aaabbc. -1Kké^$",
    *r"\d \D \s \S \w \W \b \B \A \z \n \x61 \x{e9} \141 \0 \. \pL \p{Lu} \PL \p{^Latin} \p{Greek} \Qa.\E \Q\E".split(),
    *r"[ab] [^a] [a-c] [^\n] []a] [a-] [\d-z] [[:alpha:]] [[:^digit:]b] [^[:upper:]] [\W1] [k-s] [^\PL]".split(),
    *["(?i)", "(?-i)", "(?m)", "(?s)", "(?U)", "()", "(|a)", "(a|)"],
]
RE2_NOISE = [
    *"()[]{}|*+?\\^-,:<>P=!#",
    *r"\1 \8 \Z \e \x \x{110000} \p{greek} \p{Cn} \p{Lc} \pX \p{ \E \_ \é [[:foo:]] [: :]".split(),
    *r"(?P<n> (?<n> (?i- (?-)".split(),
    *["{1001}", "{2,1}", "{,3}", "{01}", "{40}", r"\x{D800}", r"\777", r"[\b]", r"[a-\d]", r"\p{Any}", r"\pC"],
]
QUANTIFIERS = ["*", "*", "+", "+", "?", "{2}", "{0,2}", "{1,3}", "{0,}", "{1,}", "{2,}", "{0}", "{1}", "{0,1}"]

GRAMMARS = {
    "re2": (RE2_ATOMS, ["(", "(", "(?:", "(?:", "(?i:", "(?U:", "(?P<name>"], QUANTIFIERS, True),
    "posix": (
        [*"aaabbc.^$", "[ab]", "[^a]", "[[:alpha:]]", "()", "(|a)"],
        ["("],
        [*QUANTIFIERS, "**", "+?", "?+"],
        False,
    ),
    "soul": (
        [*"aaabbK.é^$", *r"\w \W \s \c \b \B \n \r [a-c] [^a] \1".split()],
        ["(", "(", "(?:", "(?=", "(?!"],
        QUANTIFIERS,
        True,
    ),
    "actipro": (
        [*"aaabbé.^$", *r'\w \W \s \d \b \B \A \z "ab" [a-c] [^a] {Alpha} \p{Lu}'.split()],
        ["(", "(", "(?=", "(?!", "(?<=", "(?<!"],
        QUANTIFIERS,
        False,
    ),
    "powerbasic": ([*"aaabb.^$", *r"\b \01 \c [a-c] [^a] [0-9] a|b".split()], ["("], ["*", "+", "?"], False),
}


def pattern(random, grammar, depth=3):
    atoms, openers, quantifiers, has_lazy = GRAMMARS[grammar]

    def item():
        is_group = depth > 0 and random.random() < 0.35
        atom = f"{random.choice(openers)}{pattern(random, grammar, depth - 1)})" if is_group else random.choice(atoms)
        if random.random() > (0 if is_group and grammar == "powerbasic" else 0.6 if is_group else 0.35):
            return atom
        return atom + random.choice(quantifiers) + ("?" if has_lazy and random.random() < 0.25 else "")

    def branch():
        return "".join(item() for _ in range(random.choice([0, 1, 1, 1, 2, 2, 3])))

    return "|".join(branch() for _ in range(random.choice([1, 1, 1, 2, 2, 3])))


def damaged(random, text):
    at = random.randint(0, len(text))
    return text[:at] + random.choice(RE2_NOISE) + text[at + random.randint(0, 1) :]


def text(random):
    alphabet = random.choice(["a", "ab", "aaabbc", "aabbcAK1 .\n\r", "abéÉKſλ\n"])
    return "".join(random.choices(alphabet, k=random.choice([0, 1, 2, 3, 4, 6, 9])))
