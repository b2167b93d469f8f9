"""Spark registers the `DefaultSource` of each installed package whose name starts with pyspark_."""

from importlib.util import find_spec

# An import error here would stop Spark from finding any other package's source.
if find_spec("pyarrow"):
    from ebrex.spark import EbrexDataSource as DefaultSource

    __all__ = ["DefaultSource"]
