"""How numbers are spelled, and how to tell them from the words around them."""

import re
from dataclasses import dataclass
from functools import cached_property

from midset._files.phrases import NEGATIVE_ADVICE, shown

THOUSANDS = {"comma": ",", "point": ".", "space": " ", "none": ""}

_QUOTES = "\"'`\u2018\u2019\u201c\u201d"
# These marks never part two numbers or begin a fraction, so they need no option.
_SAFE_MARKS = "'\u2019_\u00a0\u2009\u202f"
_COMMENT = re.compile(r"(?:^|(?<=\s))#(?:[\s#].*|$)|^\s*%(?!\d\S*\s*$).*|^```[a-z]*\s*$")
_CONTENT = re.compile(r"[^\s,;]")
_NUMBER = re.compile(r"([-+\u2212]?)(\d+)(?:\.(\d*))?(?:[eE]([-+]?\d{1,4}))?")
_NUMBER_LIKE = re.compile(
    r"\W*(\d.*|(nan?|n/a|null|none|nil|inf(inity)?|true|false)\W*)|\\N|#(\w+[!?]|DIV/0!)",
    re.IGNORECASE,
)
_LONGEST_NUMBER = 400


def without_comment(text: str) -> str:
    """`# ` starts a comment, and a Markdown fence or a line that starts with `%` is one.

    `#12`, `%12` and `#N/A` stand for values.
    """
    return _COMMENT.sub("", text) if "#" in text or "%" in text or "`" in text else text


def has_content(text: str) -> bool:
    """Whether a line has more than a comment, or than the empty cells of a spreadsheet's row."""
    return _CONTENT.search(without_comment(text).replace('""', "")) is not None


def unquoted(cell: str) -> str:
    """Without spaces and quotes, or the `="12"` that keeps a spreadsheet from rounding."""
    return cell.strip().removeprefix("=").strip(_QUOTES).strip()


def is_number_like(cell: str) -> bool:
    """Whether this was meant as a value, valid or not: `-5`, `12x` and `NaN` were."""
    return _NUMBER_LIKE.fullmatch(cell.strip()) is not None


def is_heading(text: str) -> bool:
    """Whether this is a title or a header: it starts with a word, and is mostly not numbers."""
    parts = [part for part in map(unquoted, re.split(r"[\s,;|]+", text)) if part]
    if not parts or parts[0][0] in "[{(" or is_number_like(parts[0]):
        return False
    return 2 * sum(part.isdecimal() for part in parts) <= len(parts)


def grouped_by(marks: str) -> str:
    """The pattern of an integer below 10^21 with one of `marks` between its thousands."""
    return rf"[1-9]\d{{0,2}}(?:[{marks}]\d{{3}}){{1,6}}(?!\d)"


@dataclass(frozen=True)
class Notation:
    """`thousands` is a value of THOUSANDS, or None while the user has not said."""

    thousands: str | None = None
    scientific: bool = False

    def split(self, text: str) -> list[str]:
        """The numbers on a line as they are written, quotes and all."""
        found: list[str] = self._token.findall(text)
        return found

    def parse(self, cell: str) -> int:
        """The value of one number. The error says what is wrong with it, but not where it is."""
        if len(cell) < 20 and cell.isdecimal():
            return int(cell)
        text = unquoted(cell)
        plain = text
        if grouped := self._grouped.match(text):
            plain = re.sub(r"[^-+\d]", "", grouped[0]) + text[grouped.end() :]
        elif self.thousands == "." and "." in text:
            raise ValueError(f"{shown(text)} does not have its points between thousands")
        if self.thousands in (".", " "):
            plain = plain.replace(",", ".")
        if self.thousands is None:
            _refuse_marks(text)
        return self._value(plain, shown(text))

    def _value(self, plain: str, name: str) -> int:
        match = _NUMBER.fullmatch(plain) if len(plain) <= _LONGEST_NUMBER else None
        if match is None:
            raise ValueError(f"{name} is not an integer")
        sign, whole, fraction, exponent = match.groups("")
        digits, scale = int(whole + fraction), int(exponent or 0) - len(fraction)
        value, rest = divmod(digits * 10 ** max(scale, 0), 10 ** max(-scale, 0))
        if digits and sign not in ("", "+"):
            raise ValueError(f"{name} is negative {NEGATIVE_ADVICE}")
        if rest:
            raise ValueError(f"{name} is not a whole number")
        if value >= 2**64:
            raise ValueError(f"{name} is above the largest value, 2^64 - 1")
        if digits and scale > 0 and not self.scientific:
            raise ValueError(
                f"{name} is in scientific notation, and may have lost its last digits; "
                f"export the numbers in full, or pass --scientific to read it as {value}"
            )
        return int(value)

    @cached_property
    def _grouped(self) -> re.Pattern[str]:
        return re.compile("[-+]?" + grouped_by(_SAFE_MARKS + (self.thousands or "")))

    @cached_property
    def _token(self) -> re.Pattern[str]:
        # Where points group the thousands, a comma between digits is the decimal mark.
        rest = r"(?:[^\s,;]|(?<=\d),(?=\d))" if self.thousands == "." else r"[^\s,;]"
        return re.compile(rf'=?"[^"]*"(?![^\s,;])|{self._grouped.pattern}{rest}*|{rest}+')


def ambiguous(text: str, mark: str, otherwise: str) -> str:
    name = next(name for name, each in THOUSANDS.items() if each == mark)
    return f"{shown(text)} is ambiguous; pass --thousands {name} if it is one number{otherwise}"


def _refuse_marks(text: str) -> None:
    for mark in filter(text.__contains__, ",. "):
        if re.fullmatch(grouped_by(mark) + r"(?:[.,]\d*)?" * (mark != "."), text):
            other = ", or --thousands none if that is a decimal point" * (mark == ".")
            raise ValueError(ambiguous(text, mark, other))
