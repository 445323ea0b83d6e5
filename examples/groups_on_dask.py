"""Groups a Parquet table into one keyed collection, on Dask: a set of ids for each key.

python groups_on_dask.py SOURCE TARGET KEY_COLUMN ID_COLUMN

The workers write a collection from each partition, and those are merged. No row travels between
workers, and a key may occur in any number of partitions.

TARGET is a path or a URL, and the parts are written beside it. So with a URL that every worker can
reach, such as s3://bucket/groups.midset, they need share no disk.

It starts two workers on this machine. To use a cluster, give `Client` its address.
"""

import sys
from contextlib import suppress
from uuid import uuid4

import dask
import dask.dataframe as dd
import pandas as pd
from dask.distributed import Client, LocalCluster
from fsspec.core import url_to_fs

from midset import Collection


def write_part(frame: pd.DataFrame, url: str, key: str, column: str) -> None:
    Collection.write(url, frame[column], by=frame[key])


def group_data_set(source: str, target: str, key: str, column: str) -> None:
    # Arrow types keep the integers out of floats.
    frame = dd.read_parquet(source, columns=[key, column], dtype_backend="pyarrow")
    files, path = url_to_fs(target)
    # A path becomes a file:// URL, which means the same in every worker's folder.
    stem = f"{target if '://' in target else files.unstrip_protocol(path)}.{uuid4().hex}"
    parts = [f"{stem}.{i}" for i in range(frame.npartitions)]
    jobs = [
        dask.delayed(write_part)(partition, part, key, column)
        for partition, part in zip(frame.to_delayed(), parts, strict=True)
    ]
    try:
        dask.compute(*jobs)
        Collection.merge(target, parts)
    finally:
        for part in parts:
            with suppress(FileNotFoundError, NotImplementedError):  # Plain HTTP cannot delete.
                files.rm_file(url_to_fs(part)[1])


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster):
        group_data_set(*sys.argv[1:])
