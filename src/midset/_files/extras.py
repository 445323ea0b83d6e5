"""The packages that only some formats need."""

from importlib import import_module
from typing import Any


def needed(module: str, format: str, *, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise ImportError(f"{format} files need {package}: pip install 'midset[{extra}]'") from None
