"""Finding and opening files on any of pyarrow's file systems."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase

from pyarrow import fs

from ebrex import _native
from ebrex._errors import MissingFileError


@dataclass(frozen=True)
class File:
    system: fs.FileSystem
    path: str
    size: int

    @contextmanager
    def open(self) -> Iterator["_native.Source"]:
        if isinstance(self.system, fs.LocalFileSystem):
            yield self.path
        else:
            with self.system.open_input_file(self.path) as file:
                yield file, self.path, self.size

    def read(self) -> bytes:
        with self.system.open_input_file(self.path) as file:
            return bytes(file.read())


def find(location: str) -> list[File]:
    """The file at a path or URI, those under a folder, or those that a glob matches, in order of name."""
    if re.match(r"\w+://|file:/", location):
        # In a glob's own part of a URI, a ? is a wildcard; once a = follows it, it starts the file system's options.
        system, path = fs.FileSystem.from_uri(
            re.sub(r"\?(?![^/]*=)", "%3F", location).replace(" ", "%20").replace("[", "%5B").replace("]", "%5D")
        )
    else:
        system, path = fs.LocalFileSystem(), os.path.abspath(os.path.expanduser(location))
    files = sorted(
        (file for info in _expand(system, path) for file in _files_in(system, info)), key=lambda info: info.path
    )
    if not files:
        raise MissingFileError(f"{location}: no file is there; check the path")
    return [File(system, info.path, info.size) for info in files]


def _is_hidden(name: str) -> bool:
    """As for Spark's own sources, which leave markers such as _SUCCESS beside their data."""
    return name.startswith((".", "_"))


def _children(system: fs.FileSystem, folder: fs.FileInfo) -> list[fs.FileInfo]:
    if folder.type != fs.FileType.Directory:
        return []
    return [info for info in system.get_file_info(fs.FileSelector(folder.path)) if not _is_hidden(info.base_name)]


def _expand(system: fs.FileSystem, path: str) -> list[fs.FileInfo]:
    info = system.get_file_info(path)
    if info.type != fs.FileType.NotFound or not re.search(r"[*?[]", path):
        return [info]
    parent, _, name = path.rstrip("/").rpartition("/")
    folders = _expand(system, parent or "/")
    return [child for folder in folders for child in _children(system, folder) if fnmatchcase(child.base_name, name)]


def _files_in(system: fs.FileSystem, info: fs.FileInfo) -> list[fs.FileInfo]:
    if info.type == fs.FileType.File:
        return [info]
    return [file for child in _children(system, info) for file in _files_in(system, child)]
