"""What every benchmark prints: Markdown tables, ready for the docs."""

from collections.abc import Iterable, Mapping

Row = Mapping[str, object]


def print_table(title: str, rows: Iterable[Row], note: str = "") -> None:
    """Print rows that map a column's heading to its cell. A cell that a row lacks is a dash."""
    rows = list(rows)
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    numeric = [any(isinstance(row.get(each), int | float) for row in rows) for each in headings]
    print(f"### {title}\n")
    if note:
        print(f"{note}\n")
    print(_line(headings))
    print(_line("--:" if is_numeric else "---" for is_numeric in numeric))
    for row in rows:
        print(_line(_cell(row.get(heading)) for heading in headings))
    print(flush=True)


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _cell(value: object) -> str:
    if isinstance(value, float):
        decimals = 4 if value < 0.1 else 3 if value < 20 else 1 if value < 1000 else 0
        return f"{value:,.{decimals}f}"
    if isinstance(value, int):
        return f"{value:,}"
    return "-" if value is None else str(value)
