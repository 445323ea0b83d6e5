"""The two errors of midset's own."""


class CorruptDataError(ValueError):
    """Stored data is damaged, cut short, or not in a format that this release reads."""

    __module__ = "midset"


class LimitError(ValueError):
    """The input is past one of the stated limits, or past a limit that the caller set."""

    __module__ = "midset"
