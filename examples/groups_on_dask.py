"""Groups a Parquet table into one keyed collection, on Dask: a set of ids for each key.

python groups_on_dask.py SOURCE TARGET KEY_COLUMN ID_COLUMN

The workers write a collection from each partition, and those are merged. No row travels between
workers, and a key may occur in any number of partitions.

It starts two workers on this machine. To use a cluster, give `Client` its address, and put TARGET
in a folder that all the workers share.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import dask
import dask.dataframe as dd
import pandas as pd
from dask.distributed import Client, LocalCluster

from midset import Collection


def write_part(frame: pd.DataFrame, path: Path, key: str, column: str) -> Path:
    Collection.write(path, frame[column], by=frame[key])
    return path


def group_data_set(source: str, target: str, key: str, column: str) -> None:
    # Arrow types keep the integers out of floats.
    frame = dd.read_parquet(source, columns=[key, column], dtype_backend="pyarrow")
    with TemporaryDirectory(dir=Path(target).absolute().parent) as folder:
        jobs = [
            dask.delayed(write_part)(partition, Path(folder, f"{i}.midset"), key, column)
            for i, partition in enumerate(frame.to_delayed())
        ]
        Collection.merge(target, dask.compute(*jobs))


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster):
        group_data_set(*sys.argv[1:])
