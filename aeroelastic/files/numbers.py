"""Numbers as people write them: with a decimal point or comma, grouped digits or a Fortran exponent."""

import re
from collections.abc import Iterable
from math import nan

from aeroelastic.errors import InputError
from aeroelastic.schema import LARGEST

_EXPONENT = r"(?:[eEdD][+-]?\d{1,3})?"
_POINT = re.compile(rf"[+-]?(?:\d+(?:\.\d*)?|\.\d+){_EXPONENT}")
_COMMA = re.compile(rf"[+-]?\d*,\d+{_EXPONENT}")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_MISSING = frozenset(["", "-", "--", "–", "—", "nan", "na", "n/a", "#n/a", "null", "none"])


def is_number(word: str) -> bool:
    return bool(_POINT.fullmatch(word) or _COMMA.fullmatch(word) or _GROUPED.fullmatch(word))


def is_missing(word: str) -> bool:
    return word.lower() in _MISSING


def decimal_mark(words: Iterable[str]) -> str:
    """A point or a comma; empty if the words use both or leave it open, as 1,250 alone does."""
    marks: set[str] = set()
    unsure: set[str] = set()
    for word in words:
        for mark, pattern in ((".", _POINT), (",", _COMMA)):
            if mark in word and mark not in marks and pattern.fullmatch(word):
                (unsure if _EITHER.fullmatch(word) else marks).add(mark)
    if marks:
        return marks.pop() if len(marks) == 1 else ""
    return "" if "," in unsure else "."


def to_number(word: str, mark: str, where: str) -> float:
    """The value of `word` in a file with this decimal mark; NaN if missing. `where` starts any error."""
    if _POINT.fullmatch(word) or _COMMA.fullmatch(word):
        own = "," if "," in word else "."
        if own != mark and (mark or own == ",") and _EITHER.fullmatch(word):
            raise InputError(
                f"{where}: '{word}' could mean {word.replace(',', '.')} or {word.replace(own, '')}. "
                "Use one decimal mark throughout, best a point, and no thousands separators."
            )
        value = float(word.replace(",", ".").lower().replace("d", "e"))
    elif grouped := _GROUPED.fullmatch(word):
        value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    elif is_missing(word):
        return nan
    else:
        raise InputError(f"{where}: {word!r:.40} is not a number. Correct it, or remove it.")
    if abs(value) > LARGEST:
        raise InputError(f"{where}: {word:.40} is beyond the limit of {LARGEST:g}. Correct it, or remove it.")
    return value
