"""Keeps the credentials of a URL, and of its options, out of messages."""

import re
from collections.abc import Iterator, Mapping
from urllib.parse import quote, unquote

_WORD = re.compile(r"[^\W_]+")
_URL = re.compile(r"[A-Za-z][\w+.-]*://[^\s'\"]+")
_HIDDEN = "***"


def without_credentials(url: str) -> str:
    """A URL, or a chain of them, with no user, password or query."""
    return "::".join(_split(link)[0] for link in _links(url))


def redacted(text: str, url: str, options: Mapping[str, object]) -> str:
    """Another library's message, without any word of the credentials.

    It goes word by word, since a message may quote only a part of one, or quote it another way.
    """
    secrets = [*(_split(link)[1] for link in _links(url)), *_leaves(options)]
    forms = " ".join(form(secret) for secret in secrets for form in (str, quote, unquote, ascii))
    words = set(_WORD.findall(forms.lower()))
    text = _URL.sub(lambda found: without_credentials(found[0]), text)
    return _WORD.sub(lambda found: _HIDDEN if found[0].lower() in words else found[0], text)


def _links(url: str) -> list[str]:
    return re.split(r"::(?=[A-Za-z][\w+.-]*://)", url)


def _split(link: str) -> tuple[str, str]:
    """What may be shown, and the rest. A password can hold any character, so the last @ ends it."""
    scheme, slashes, rest = link.partition("://")
    user, at, place = rest.rpartition("@")
    if "?" in user:  # That is in a password, or the @ is in a query.
        return scheme + slashes + _HIDDEN, rest
    place, mark, query = place.partition("?")
    shown = scheme + slashes + (at and _HIDDEN + at) + place + (mark and mark + _HIDDEN)
    return shown, f"{user} {query}"


def _leaves(value: object) -> Iterator[str]:
    if isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _leaves(each)
    elif isinstance(value, bytes):
        yield value.decode("latin-1")
    elif value is not None and not isinstance(value, bool):
        yield str(value)
