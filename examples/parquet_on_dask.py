"""Compresses a column of integer lists in a partitioned Parquet data set, on Dask.

python parquet_on_dask.py SOURCE TARGET COLUMN

It starts two workers on this machine. To use a cluster, give `Client` its address.
"""

import sys

import dask.dataframe as dd
import pandas as pd
from dask.distributed import Client, LocalCluster

from midset.arrow import compress_column


def compress_partition(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    cells = pd.arrays.ArrowExtensionArray(compress_column(frame[column]))
    return frame.assign(**{column: cells})


def compress_data_set(source: str, target: str, column: str) -> None:
    # Arrow types keep the lists out of Python objects, and the integers out of floats.
    frame = dd.read_parquet(source, dtype_backend="pyarrow")
    # The result's type never depends on the data, so an empty partition gives the schema.
    schema = compress_partition(dd.utils.make_meta(frame), column)
    compressed = frame.map_partitions(compress_partition, column, meta=schema)
    compressed.to_parquet(target, write_index=frame.index.name is not None)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster):
        compress_data_set(*sys.argv[1:])
