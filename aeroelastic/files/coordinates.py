"""Airfoil coordinate files: Selig's and Lednicer's layouts, and their common variations."""

import re
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from aeroelastic.aero.airfoil import MOST_OUTLINE_POINTS, Airfoil
from aeroelastic.aero.shapes import FEWEST_POINTS, tidy_outline
from aeroelastic.arrays import Array
from aeroelastic.errors import InputError
from aeroelastic.files.text import MEGABYTE, read_text
from aeroelastic.schema import LARGEST

LIMIT_BYTES = 4 * MEGABYTE
LONGEST_LINE = 500
LONGEST_NAME = 80

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[ed][-+]?[0-9]+)?", re.IGNORECASE)
_DECIMAL = re.compile(r"[0-9][.,][0-9]")
# A spreadsheet's error cell, such as #DIV/0!, starts no comment.
_COMMENT = re.compile(r"#(?!N/A|DIV/0|VALUE!|REF!|NUM!|NAME\?)|(?<!/0)(?<![A-Z])!|//|^\s*%")
_NO_VALUE = re.compile(r"\.{2,}|-{2,}")
_NOT_A_TITLE = re.compile(r"^\W*[xy]\b|^sep=|numcoords", re.IGNORECASE)
_NEXT_ELEMENT = [999.0, 999.0]


class _Row(NamedTuple):
    line: int
    numbers: list[float]
    bracketed: bool


def read_coordinates(path: Path) -> Airfoil:
    """The shape in a coordinate file, as an airfoil for the panel method."""
    text = read_text(path, LIMIT_BYTES)
    try:
        title, rows = _scan(text)
        points, lines = _points(rows)
        # An AeroDyn shape file lists its reference point first.
        start = int("numcoords" in text.lower() or _is_count(points))
        end = len(points) - _is_percent_edge(points[start:])
        outline = tidy_outline(points[start:end], lines=lines[start:end])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    name = title or path.stem
    return Airfoil.from_keys({"name": name, "model": "panel", "outline": outline.tolist()}, str(path))


def _fields(line: str) -> list[str]:
    plain = re.sub(r"[\"'()\[\];|]", " ", re.sub(r'",|,"', " ", line))
    fields = plain.split()
    decimal_commas = (
        "." not in plain
        and len(fields) > 1
        and all(_NUMBER.fullmatch(field) and not field.endswith(",") for field in fields[:2])
    )
    return fields if decimal_commas else plain.replace(",", " ").split()


def _leading_numbers(fields: list[str]) -> list[float]:
    numbers = []
    for field in fields:
        if not _NUMBER.fullmatch(field):
            break
        numbers.append(float(field.lower().replace(",", ".").replace("d", "e")))
    return numbers


def _scan(text: str) -> tuple[str, list[_Row]]:
    """The title, and every line that starts with two numbers or more."""
    rows: list[_Row] = []
    prose: dict[int, str] = {}
    for number, whole in enumerate(text.split("\n"), start=1):
        line = _COMMENT.split(normalize("NFKC", whole[:LONGEST_LINE]), maxsplit=1)[0].strip()
        fields = _fields(line) if line else []
        if not fields or (len(fields) == 2 and _NO_VALUE.fullmatch(fields[1])):
            continue
        if rows and line.lower().startswith("camber line"):
            break
        numbers = _leading_numbers(fields)
        if len(numbers) < 2 or not (rows or prose or len(numbers) == len(fields)):
            prose[number] = line
        elif numbers == _NEXT_ELEMENT or max(map(abs, numbers)) > LARGEST:
            raise InputError(
                f"line {number}: '{line:.40}' starts a second element, or is no coordinate. "
                "Keep the points of one airfoil."
            )
        else:
            rows.append(_Row(number, numbers, "(" in line))
        if len(rows) + len(prose) > MOST_OUTLINE_POINTS:
            raise InputError(f"has more than {MOST_OUTLINE_POINTS:,} points or lines of text. Thin them out.")
    if len(rows) < FEWEST_POINTS:
        raise InputError(
            f"has {len(rows)} lines of coordinates. Give at least {FEWEST_POINTS}, each with x and then y."
        )
    for number, line in prose.items():
        if _is_damaged_point(number, line, rows):
            raise InputError(f"line {number}: '{line:.40}' is not a pair of numbers. Correct or remove it.")
    heading = [line for number, line in prose.items() if number < rows[0].line]
    if heading and _fields(heading[-1].lower().replace("/c", "")) == ["y", "x"]:
        rows = [row._replace(numbers=row.numbers[::-1]) for row in rows]
    title = next((line for line in heading if not _NOT_A_TITLE.search(line)), "")
    return " ".join(title.strip("\"',;").split())[:LONGEST_NAME], rows


def _is_damaged_point(number: int, line: str, rows: list[_Row]) -> bool:
    """Whether a line that could not be read stands among the points, or looks like the point beside it."""
    if rows[0].line < number < rows[-1].line:
        return bool(_DECIMAL.search(line))
    neighbour = rows[0] if number < rows[0].line else rows[-1]
    fields = _fields(line)
    if abs(number - neighbour.line) > 1 or len(fields) > 3 or not _DECIMAL.search(line):
        return False
    if number > neighbour.line and len(fields) == 2 and _leading_numbers(fields):
        return True
    values = [value for field in fields for value in _leading_numbers([field])]
    near = 0.02 * max(map(abs, neighbour.numbers))
    return any(abs(value - known) < near for value in values for known in neighbour.numbers)


def _points(rows: list[_Row]) -> tuple[Array, list[int]]:
    """Pairs (x, y) with their line numbers."""
    # The NACA tables bracket their trailing-edge values; a spreadsheet may bracket negative ones.
    bracketed = [row.line for row in rows if row.bracketed]
    if 4 < len(bracketed) < len(rows):
        raise InputError(
            f"line {bracketed[0]}: brackets may or may not mean a negative number. Use minus signs instead."
        )
    width = len(rows[len(rows) // 2].numbers)
    if width == 2 and len(rows[0].numbers) >= 4:  # the bounds of an MSES grid
        rows = rows[1:]
    for row in rows:
        if len(row.numbers) != width:
            raise InputError(
                f"line {row.line}: has {len(row.numbers)} numbers where other lines have {width}. "
                "Give x and y on each line."
            )
    table, lines = np.array([row.numbers for row in rows]), [row.line for row in rows]
    if width > 2 and np.all(np.diff(table[:, 0]) == 1) and np.any(np.diff(table[:, 1]) < 0):
        table = table[:, 1:]  # numbered points
    if table.shape[1] > 2:
        table = table[:, np.ptp(table, axis=0) > 0]  # a flat curve in three dimensions
    if table.shape[1] == 2:
        return table, lines
    if table.shape[1] == 3 and abs(np.sign(np.diff(table[:, 0])).sum()) == len(table) - 1:
        return np.concatenate([table[:, [0, 1]], table[:, [0, 2]]]), lines + lines
    raise InputError(
        f"line {lines[0]}: has {width} columns, and it is unclear which are x and y. Keep those two, or give "
        "x, upper y and lower y."
    )


def _is_count(points: Array) -> bool:
    """Whether the first pair counts the points instead of being one."""
    first, rest = points[0], points[1:]
    apart = np.hypot(*(first - rest[0])) > 0.2 * np.ptp(rest[:, 0])
    return bool(apart and np.all(first == first.round()) and first.min() >= 2)


def _is_percent_edge(points: Array) -> bool:
    """Whether a table in chords ends with (100, 0), as some copies of the NACA tables do."""
    return bool(
        points[-1].tolist() == [100, 0] and abs(points[-2, 0] - 1) < 0.01 and points[:-1].max() < 1.01
    )
