"""Polars with named columns: XFOIL, XFLR5, airfoiltools and plain CSV."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from aeroelastic.arrays import Array, IntArray
from aeroelastic.errors import InputError
from aeroelastic.files.polars.polar import Polar, checked_polar
from aeroelastic.files.quantities import AIRFOIL, ALPHA, LOADS, MACH, REYNOLDS
from aeroelastic.files.table import Line, NumberTable, parse_table

_COLUMNS = (ALPHA, *LOADS, MACH, REYNOLDS)
_BANNER = re.compile(r"\W*(xfoil\s+version|xflr5\s+v|flow5\s+v)", re.IGNORECASE)
_NAME = re.compile(r"calculated polar for:(.*)", re.IGNORECASE)
_DECIMAL = r"(\d+(?:[.,]\d*)?)"
_CONDITIONS = re.compile(rf"mach\s*=\s*{_DECIMAL}\W+re\s*=\s*{_DECIMAL}\s*e\s*(\d)", re.IGNORECASE)
_TWO_WORDS = re.compile(r"(top|bot) (xtr|itr)", re.IGNORECASE)


def is_xfoil(lines: Sequence[Line]) -> bool:
    return any(_NAME.search(text) for _, text in lines)


def read_xfoil(path: Path, lines: Sequence[Line]) -> list[Polar]:
    """XFOIL's and XFLR5's layout; several polars may follow one another."""
    starts = [index for index, (_, text) in enumerate(lines) if _NAME.search(text)]
    polars = []
    for start, end in pairwise([*starts, len(lines)]):
        part = [
            (n, _TWO_WORDS.sub(r"\1_\2", text)) for n, text in lines[start:end] if not _BANNER.match(text)
        ]
        heading = "\n".join(text for _, text in part[:10])
        mach = reynolds = None
        if stated := _CONDITIONS.search(heading):
            mach, reynolds, power = (float(word.replace(",", ".")) for word in stated.groups())
            reynolds *= 10**power
        # In polars of types 2 and 3 the heading gives a product with the lift, not the number itself.
        mach = None if re.search(r"mach number\s*~", heading, re.IGNORECASE) else mach
        reynolds = None if re.search(r"reynolds number\s*~", heading, re.IGNORECASE) else reynolds
        name = _NAME.findall(heading)[0].strip(' \t,;"') or path.stem
        polars += _polars(parse_table(path, _even(part), _COLUMNS), name, mach, reynolds)
    return polars


def _even(lines: list[Line]) -> list[Line]:
    """XFLR5 writes more numbers than names, and XFOIL stars for one that overflows: keep the leading ones."""
    for index, (_, text) in enumerate(lines):
        separator = "," if "," in text else None
        names = [name.strip() for name in text.lower().split(separator)]
        # Where commas may be decimal marks too, surplus cells must be reported, not dropped.
        if names[:2] == ["alpha", "cl"] and (separator is None or "." in lines[-1][1]):
            cells = ((n, re.sub(r"\*+", " nan ", row).split(separator)) for n, row in lines[index:])
            return [*lines[:index], *((n, (separator or " ").join(row[: len(names)])) for n, row in cells)]
    return lines


def read_delimited(path: Path, lines: Sequence[Line]) -> list[Polar]:
    """A table with a header, or up to four bare columns: angle, lift, drag and moment."""
    table = parse_table(path, lines, _COLUMNS, unnamed=4)
    return _polars(table, table.text(AIRFOIL) or path.stem, table.number(MACH), table.number(REYNOLDS))


def _polars(table: NumberTable, name: str, mach: float | None, reynolds: float | None) -> list[Polar]:
    (alpha,) = table.require("alpha")
    cl, cd, cm = (table.columns.get(load) for load in ("cl", "cd", "cm"))
    warnings: tuple[str, ...] = ()
    if cl is None:
        cl, cd = _from_chord_axes(table, alpha, cd)
    if not table.has_header:
        if (
            cd is None
            and np.isclose(np.degrees(alpha.max()), [1, 100], rtol=0.01).any()
            and alpha.min() > -1e-3
        ):
            raise InputError(
                f"{table.path}: looks like an airfoil's coordinates. If it is a polar, add a header."
            )
        if cd is not None and np.nanmin(cd) < -0.02:
            raise InputError(
                f"{table.path}: has no header, and its third column is not drag. "
                "Put a line above the numbers with names from: alpha, cl, cd, cm."
            )
        warnings = (f"{table.path}: has no header; its columns are taken as {', '.join(table.columns)}.",)
    polars = []
    for rows in _groups(table):
        polars.append(
            checked_polar(
                str(table.path),
                name,
                np.degrees(alpha[rows]),
                cl[rows],
                None if cd is None else cd[rows],
                None if cm is None else cm[rows],
                mach=_typical(table, "mach", rows, mach),
                reynolds=_typical(table, "reynolds", rows, reynolds),
                unit_is_stated=bool(table.units["alpha"]),
                warnings=warnings,
            )
        )
    return polars


def _from_chord_axes(table: NumberTable, alpha: Array, cd: Array | None) -> tuple[Array, Array | None]:
    cn, cc = table.columns.get("cn"), table.columns.get("cc")
    if cn is None or cc is None or not table.units["alpha"]:
        raise InputError(f"{table.path}: has no column of lift. Name it cl, or give alpha_deg, cn and cc.")
    cosine, sine = np.cos(alpha), np.sin(alpha)
    return cn * cosine + cc * sine, cn * sine - cc * cosine if cd is None else cd


def _groups(table: NumberTable) -> list[IntArray]:
    """The rows of each Mach and Reynolds number. Values that merely drift from row to row make one polar."""
    everything = np.arange(table.lines.size)
    names = [name for name in ("mach", "reynolds") if name in table.columns]
    for chosen in (names, names[:1], names[1:]):
        if chosen:
            conditions = np.column_stack(table.require(*chosen))
            _, first, group, sizes = np.unique(
                conditions, axis=0, return_index=True, return_inverse=True, return_counts=True
            )
            if sizes.size > 1 and sizes.min() > 2:
                return [everything[group.ravel() == each] for each in np.argsort(first)]
    if "mach" in names and np.ptp(table.columns["mach"]) > 0.05 and np.ptp(table.columns["alpha"]) > 0:
        raise InputError(
            f"{table.path}: the Mach number varies from row to row. Give at least three angles at each one."
        )
    return [everything]


def _typical(table: NumberTable, name: str, rows: IntArray, stated: float | None) -> float | None:
    return float(np.median(table.columns[name][rows])) if name in table.columns else stated
