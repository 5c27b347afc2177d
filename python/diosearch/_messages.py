"""Rewords the library's messages, which name the flags of the command, for the keywords of Python."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ._native import BusyError, InputError, IntegrityError

_SWITCHES = {
    **{
        flag: f"{flag}=True"
        for flag in ("all", "first", "count", "missing", "expand", "primitive", "trivial")
    },
    "imprimitive": "primitive=False",
    "nontrivial": "trivial=False",
}
_TABLES = {"for": "params", "range": "ranges", "show": "show"}
_SAME = (
    "bound limit domain rational where sort variables engine congruences "
    "threads memory max-time max-pages dir within"
)
_PHRASES = {
    " on the command line": " as a keyword",
    "`diosearch run --plan FILE`": "`run()`",
}
# A whole command line stays as it is. A flag has its value within backticks, or as NAME=VALUE after it.
_FLAG = re.compile(
    r"`diosearch [^`]*`"
    r"|`--([a-z-]+)(?: ([^`]+))?`"
    r"|(?<!\S)--([a-z-]+)(?: (\S+=\S*\w))?"
)


def _literal(text: str) -> str:
    text = text.strip("\"' ")
    return text if re.fullmatch(r"-?\d+(e\d+)?", text) else f'"{text}"'


def _keyword(match: re.Match[str]) -> str:
    flag, value = match[1] or match[3], match[2] or match[4]
    if flag in _SWITCHES and not value:
        return f"`{_SWITCHES[flag]}`"
    if flag in _TABLES and value:
        name, _, entry = value.partition("=")
        return f"`{_TABLES[flag]}={{{_literal(name)}: {_literal(entry)}}}`"
    if flag in _TABLES or flag in _SAME.split():
        keyword = _TABLES.get(flag) or flag.replace("-", "_")
        return f"`{keyword}={_literal(value)}`" if value else f"`{keyword}`"
    return match[0]


def reworded(message: str) -> str:
    def reword(line: re.Match[str]) -> str:
        text = re.sub(r"^for\.", "params.", line[0])
        for phrase, replacement in _PHRASES.items():
            text = text.replace(phrase, replacement)
        return _FLAG.sub(_keyword, text)

    # An indented line quotes the user's own text.
    return re.sub(r"(?m)^\S.*", reword, message)


@contextmanager
def rewording() -> Iterator[None]:
    try:
        yield
    except (InputError, IntegrityError, BusyError, OSError) as error:
        if len(error.args) == 1:
            error.args = (reworded(str(error)),)
        raise
