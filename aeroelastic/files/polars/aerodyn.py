"""AeroDyn's airfoil files, version 15 and the older layouts."""

import re
from collections.abc import Mapping, Sequence
from itertools import takewhile
from math import radians
from pathlib import Path

from aeroelastic.errors import InputError
from aeroelastic.files.numbers import is_number, to_number
from aeroelastic.files.polars.fields import columns_of, count_on, leading_numbers, words_of
from aeroelastic.files.polars.polar import Polar, checked_polar
from aeroelastic.files.table import Line

_SAME_MEANING = {"t_f0": "t_f", "t_v0": "t_v", "t_p": "t_p", "t_vl": "t_vl", "eta_e": "eta", "cn1": "cn1"}
_OLD_COUNT = re.compile(r"\s*\d+\s+number of (airfoil )?tables", re.IGNORECASE)
# The last six lines above an old table, under version 15's names.
_OLD_KEYS = ("alpha0", "c_nalpha", "cn1", "cn2", "alpha_of_least_drag", "cd0")


def _key(text: str) -> str:
    return "".join(words_of(text)[1:2]).lower()


def is_aerodyn_15(lines: Sequence[Line]) -> bool:
    return any(_key(text) in ("numtabs", "numalf") for _, text in lines)


def read_aerodyn_15(path: Path, lines: Sequence[Line]) -> list[Polar]:
    """Lines of `value Key`, and after each NumAlf that many rows of angle, lift, drag and perhaps moment."""
    body = [line for line in lines if not line[1].lstrip(' \t"').startswith(("!", "#", "%"))]
    polars: list[Polar] = []
    keys: dict[str, float] = {}
    expected, index = None, 0
    while index < len(body):
        line, key = body[index], _key(body[index][1])
        index += 1
        if key == "numtabs":
            expected = count_on(path, line, "tables")
        elif key == "numalf":
            count = count_on(path, line, "rows")
            alpha, *loads = columns_of(path, body[index:], count, 3)
            index += count
            if index < len(body) and len(leading_numbers(path, body[index])) > 2:
                raise InputError(f"{path}, line {line[0]}: the table has more rows than NumAlf. Correct it.")
            control = keys.get("userprop", keys.get("ctrl", 0.0))
            polars.append(
                checked_polar(
                    f"{path}, table {len(polars) + 1}",
                    f"{path.stem}, control {control:g}" if control else path.stem,
                    alpha,
                    *loads[:3],
                    reynolds=1e6 * keys.get("re", 0.0),
                    constants=_constants(keys),
                )
            )
            keys = {}
        elif key and is_number(word := words_of(line[1])[0]):
            keys[key] = to_number(word, ".", f"{path}, line {line[0]}")
    _check_count(path, len(polars), expected or 1)
    return polars


def _check_count(path: Path, found: int, expected: int) -> None:
    if found < expected:
        raise InputError(
            f"{path}: holds {found} of the {expected} tables it announces. Check that it is whole."
        )


def _constants(keys: Mapping[str, float]) -> dict[str, float]:
    """An airfoil file's keys for AeroDyn's. A zero or "default" there stands for no value."""
    constants = {ours: keys[theirs] for theirs, ours in _SAME_MEANING.items() if theirs in keys}
    constants["negative_cn1"] = -keys.get("cn2", 0.0)
    constants["cn_alpha_per_deg"] = radians(keys.get("c_nalpha", 0.0))
    constants["cd0"] = keys.get("cd0", 0.0)
    if (zero_lift := keys.get("alpha0")) is not None:
        constants["alpha1_deg"] = (keys.get("alpha1") or zero_lift) - zero_lift
        constants["negative_alpha1_deg"] = zero_lift - (keys.get("alpha2") or zero_lift)
    constants = {key: value for key, value in constants.items() if value > 0}
    if zero_lift is not None and "cn_alpha_per_deg" in constants:
        constants["zero_lift_deg"] = zero_lift
    if keys.get("cm0"):
        constants["cm0"] = keys["cm0"]
    return constants


def is_aerodyn_14(lines: Sequence[Line]) -> bool:
    return any(_OLD_COUNT.match(text) for _, text in lines[:6])


def read_aerodyn_14(path: Path, lines: Sequence[Line]) -> list[Polar]:
    """Tables side by side under one list of constants, or one after another with a Reynolds number each."""
    start = next(index for index, (_, text) in enumerate(lines) if _OLD_COUNT.match(text))
    tables = count_on(path, lines[start], "tables")
    rest = [line for line in lines[start + 1 :] if leading_numbers(path, line)]
    in_turn = bool(rest) and "reynolds" in rest[0][1].lower()
    abreast = 1 if in_turn else tables
    polars: list[Polar] = []
    while rest and len(polars) < tables:
        head = list(takewhile(lambda line: len(leading_numbers(path, line)) <= abreast, rest))
        rows = rest[len(head) :]
        if in_turn:
            rows = list(takewhile(lambda line: len(leading_numbers(path, line)) > 1, rows))
        rest = rest[len(head) + len(rows) :]
        if len(head) < 2 + len(_OLD_KEYS):
            raise InputError(
                f"{path}: lacks some of AeroDyn's lines of constants above a table. Restore them."
            )
        stated = columns_of(path, head[-len(_OLD_KEYS) :], len(_OLD_KEYS), abreast)
        alpha, *loads = columns_of(path, rows, len(rows), 1 + 2 * abreast)
        names = columns_of(path, head, 1, abreast)[:, 0]
        width = len(loads) // abreast
        for table in range(abreast):
            polars.append(
                checked_polar(
                    f"{path}, table {len(polars) + 1}",
                    f"{path.stem}, table ID {names[table]:g}" if abreast > 1 else path.stem,
                    alpha,
                    *loads[table * width : (table + 1) * width][:3],
                    reynolds=1e6 * float(names[0]) if in_turn else None,
                    constants=_constants(dict(zip(_OLD_KEYS, map(float, stated[table]), strict=True))),
                )
            )
    _check_count(path, len(polars), tables)
    return polars
