"""The types under which Parquet's writers store integers and strings."""

from contextlib import suppress
from typing import Any

from midset._files.parquet.library import pyarrow


def cell_type(field: Any) -> tuple[Any, int]:
    """What a column holds, and in how many levels of lists."""
    types, depth = pyarrow().types, 0
    kind, described = field.type, field.metadata or {}
    while True:
        # Unless pandas has been imported, only the description tells a period from an integer.
        name = getattr(kind, "extension_name", "")
        name = name or described.get(b"ARROW:extension:name", b"").decode(errors="replace")
        if name.startswith("pandas."):
            raise ValueError(f"the column {field.name!r} holds {name}; save integers or strings")
        if hasattr(kind, "storage_type"):
            kind = kind.storage_type
        elif types.is_dictionary(kind):
            kind = kind.value_type
        elif hasattr(kind, "value_field"):
            kind, described, depth = kind.value_type, kind.value_field.metadata or {}, depth + 1
        else:
            return kind, depth


def is_whole(kind: Any) -> bool:
    types = pyarrow().types
    return bool(
        types.is_integer(kind) or types.is_null(kind) or (types.is_decimal(kind) and not kind.scale)
    )


def in_plain_type(column: Any, name: str, first: int) -> Any:
    """Decimals as integers, and bytes as strings. `first` is the number of the first row."""
    arrow = pyarrow()
    if isinstance(column, list):
        return column
    kind, depth = cell_type(arrow.field(name, column.type))
    if arrow.types.is_decimal(kind):
        targets, fault = [arrow.uint64(), arrow.int64()], "is no integer of 64 bits"
    elif "binary" in str(kind) and not depth:
        targets, fault = [arrow.large_string()], "is not UTF-8"
    else:
        return column
    column = getattr(column, "storage", column)
    targets = [arrow.large_list(each) if depth else each for each in targets]
    if (plain := _cast(column, targets)) is not None:
        return plain
    rows = (at for at in range(len(column)) if _cast(column[at : at + 1], targets[:1]) is None)
    raise ValueError(f"row {first + next(rows)}: the cell of {name!r} {fault}")


def _cast(column: Any, targets: list[Any]) -> Any:
    for target in targets:
        with suppress(pyarrow().ArrowException):
            return column.cast(target)
    return None
