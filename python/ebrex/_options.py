"""The command line's options, as keywords."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from ebrex import _native
from ebrex._errors import InputError

NEED_COPYBOOK = ("when", "redefines", "odo", "float", "lenient", "on_error", "select", "field")


def page_name(codepage: str | int | None) -> str:
    return str(os.environ.get("EBREX_CODEPAGE", "1047") if codepage is None else codepage)


@dataclass(frozen=True)
class Options:
    codepage: str
    recfm: str | None = None
    lrecl: int | None = None
    rdw: str | None = None
    bdw: str = "auto"
    skip_bytes: int = 0
    threads: int = 0
    when: Sequence[str] = ()
    redefines: str = "first"
    odo: str = "packed"
    float: str = "ibm"
    lenient: bool = False
    on_error: str = "stop"
    select: Sequence[str] = ()
    columns: str | None = None
    field: str | None = None
    trim: bool = False
    match: str | None = None
    dialect: str = "soul"
    options: str = ""
    ignore_case: bool = False
    fixed_strings: bool = False
    byte_escapes: bool = False
    release: str = "7.9"
    macros: Sequence[str] = ()

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> "Options":
        """Values may also be text, which is all that Spark passes."""
        defaults = {option.name: option.default for option in fields(cls)}
        values: dict[str, Any] = {"codepage": page_name(None)}
        for name, value in given.items():
            if name not in defaults:
                raise InputError(f"there is no option '{name}'; the options are copybook, {', '.join(defaults)}")
            if value is not None:
                values[name] = _convert(name, value, defaults[name])
        if "columns" in values and "field" in values:
            raise InputError("give columns or field, not both")
        return cls(**values)

    def job(self, copybook: tuple[str, bytes] | None) -> _native.Job:
        for name in NEED_COPYBOOK:
            if copybook is None and getattr(self, name) not in ([], getattr(Options, name)):
                raise InputError(f"the option '{name}' needs a copybook")
        regex = None
        if self.match is not None:
            flags = (self.ignore_case, self.fixed_strings, self.byte_escapes)
            macros = dict(macro.partition("=")[::2] for macro in self.macros)
            regex = _native.Regex(self.match, self.codepage, self.dialect, self.options, flags, self.release, macros)
        return _native.Job(self, copybook, regex)


def whole_number(name: str, value: Any) -> int:
    if not str(value).strip().isdecimal():
        raise InputError(f"the option '{name}' is {value!r}; give a whole number")
    return int(value)


def _convert(name: str, value: Any, default: Any) -> Any:
    if isinstance(default, bool):
        if str(value).lower() not in ("true", "false"):
            raise InputError(f"the option '{name}' is {value!r}; give true or false")
        return str(value).lower() == "true"
    if name in ("lrecl", "skip_bytes", "threads"):
        return whole_number(name, value)
    if name == "macros" and isinstance(value, Mapping):
        return [f"{macro}={pattern}" for macro, pattern in value.items()]
    if default == () and isinstance(value, str):
        return [item.strip() for item in (value.splitlines() if name == "macros" else value.split(","))]
    if default == ():
        return list(value)
    if name == "columns" and isinstance(value, tuple):
        return "-".join(map(str, value))
    if name == "bdw" and isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, bytes):
        raise InputError(f"the option '{name}' is bytes; give a str")
    return str(value)
