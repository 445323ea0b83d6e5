"""Parquet, through pyarrow: a column of ids or of lists, with or without keys and counts."""
