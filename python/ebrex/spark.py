"""The Spark 4 data source: `spark.read.format("ebrex")`, with the options of `ebrex.read` and `partition_size`."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pyarrow
from pyspark.sql import SparkSession
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import StructType

from ebrex._errors import InputError
from ebrex._files import File, find
from ebrex._options import Options, whole_number
from ebrex._reader import Reader

__all__ = ["EbrexDataSource", "register"]

PARTITION_SIZE = 128 << 20


@dataclass
class _Part(InputPartition):
    file: File
    partition: str


class _Scan(DataSourceReader):
    """What the driver sends to each executor. It holds the copybook itself, which they need not be able to reach."""

    def __init__(self, given: Mapping[str, str]) -> None:
        # Spark runs a task on each core already.
        options = {"threads": "1"} | {name.lower().replace("-", "_"): value for name, value in given.items()}
        self.locations = json.loads(options.pop("paths", "[]")) + ([options.pop("path")] if "path" in options else [])
        self.partition_size = whole_number("partition_size", options.pop("partition_size", PARTITION_SIZE))
        if "rejects" in options:
            raise InputError("executors cannot share a rejects file; set on_error to null, or use ebrex.read")
        self.copybook = None
        if location := options.pop("copybook", None):
            file, *others = find(location)
            if others:
                raise InputError(f"{location}: that is several files; give one copybook")
            self.copybook = (file.path, file.read())
        self.options = Options.parse(options)

    def schema(self) -> StructType:
        return from_arrow_schema(Reader(self.options.job(self.copybook), "").schema)

    def partitions(self) -> list[_Part]:
        if not self.locations:
            raise InputError("there is nothing to read; give load() a file, a folder or a glob")
        job, parts = self.options.job(self.copybook), []
        for file in (file for location in self.locations for file in find(location)):
            with file.open() as source:
                parts += [_Part(file, partition) for partition in job.partitions(source, self.partition_size)]
        return parts

    def read(self, partition: InputPartition) -> Iterator[pyarrow.RecordBatch]:
        assert isinstance(partition, _Part)
        schema = to_arrow_schema(self.schema())
        with partition.file.open() as source:
            for batch in Reader(self.options.job(self.copybook), source, partition.partition):
                yield batch.cast(schema)


class EbrexDataSource(DataSource):
    """Spark finds it by itself when the package is installed where the session starts."""

    @classmethod
    def name(cls) -> str:
        return "ebrex"

    def schema(self) -> StructType:
        return _Scan(self.options).schema()

    def reader(self, schema: StructType) -> DataSourceReader:
        scan = _Scan(self.options)
        if schema.simpleString() != scan.schema().simpleString():
            raise InputError("the copybook gives the schema; choose fields with the option 'select', and cast after")
        return scan


def register(spark: SparkSession) -> None:
    """Adds the source to a session that has not found it by itself."""
    try:
        spark.dataSource.register(EbrexDataSource)
    except Exception as error:
        if "DATA_SOURCE_ALREADY_EXISTS" not in str(error):
            raise
