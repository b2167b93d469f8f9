"""Reading an extract as Arrow."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ebrex import _native
from ebrex._errors import InputError
from ebrex._options import Options

if TYPE_CHECKING:
    import pyarrow

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Summary:
    """What became of the records: `read` is `written` + `filtered_out` + `rejected`."""

    read: int
    written: int
    filtered_out: int
    rejected: int
    nulled_fields: int


class Reader:
    """An extract's records. pyarrow, Polars and DuckDB take it as it is, and each use reads the file afresh."""

    def __init__(
        self, job: _native.Job, source: "_native.Source", partition: str | None = None, rejects: str | None = None
    ) -> None:
        self._job, self._source, self._partition, self._rejects = job, source, partition, rejects
        file = None if isinstance(source, str) else source[0]
        self._start = file.tell() if file is not None and file.seekable() else None
        self._is_used = False

    def __arrow_c_schema__(self) -> object:
        return self._job.schema()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        if not isinstance(self._source, str) and self._is_used:
            if self._start is None:
                raise InputError(f"{self._source[1]} cannot be read twice; keep the table from the first reading")
            self._source[0].seek(self._start)
        self._is_used = True
        return self._job.stream(self._source, self._partition, self._rejects)

    def __iter__(self) -> Iterator["pyarrow.RecordBatch"]:
        """The batches, in order. Unlike the C interface, it raises ebrex's own exceptions. It needs pyarrow."""
        import pyarrow

        try:
            yield from pyarrow.RecordBatchReader.from_stream(self)
        except (pyarrow.ArrowException, OSError):
            self._job.raise_failure()
            raise

    @property
    def schema(self) -> "pyarrow.Schema":
        """A column for each top-level field. It needs pyarrow."""
        import pyarrow

        return pyarrow.schema(self)

    @property
    def summary(self) -> Summary | None:
        """The counts, once the records have all been read."""
        counts = self._job.summary()
        return None if counts is None else Summary(**counts)


def read(
    path: PathLike | IO[bytes], copybook: PathLike | None = None, *, rejects: PathLike | None = None, **options: Any
) -> Reader:
    """Reads a file, or a binary file object, as a stream of Arrow batches.

    The other keywords are the options of `ebrex convert`, with _ for -: codepage, recfm, lrecl, rdw, bdw, skip_bytes,
    threads, when, redefines, odo, float, lenient, on_error, select, columns, field, trim, match, dialect, options,
    ignore_case, fixed_strings, byte_escapes, release and macros.
    """
    job = Options.parse(options).job(None if copybook is None else (os.fspath(copybook), Path(copybook).read_bytes()))
    inputs = [other for other in (path, copybook) if isinstance(other, str | os.PathLike)]
    if rejects is not None and os.path.exists(rejects) and any(os.path.samefile(rejects, other) for other in inputs):
        raise InputError(f"{os.fspath(rejects)}: the same file is both input and rejects; write to another file")
    source: _native.Source
    if isinstance(path, str | os.PathLike):
        source = os.fspath(path)
        # Opening a named pipe to check it would take its writer.
        if not Path(source).is_fifo():
            job.check(source)
    else:
        source = (path, str(getattr(path, "name", "(file object)")), None)
    return Reader(job, source, rejects=None if rejects is None else os.fspath(rejects))
