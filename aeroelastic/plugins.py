"""The aerodynamic models and force elements that users have defined, by name."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from typing import Any, Literal
from uuid import uuid4

from aeroelastic.errors import InputError

Kind = Literal["aerodynamic model", "force element"]
ENTRY_POINTS = "aeroelastic.plugins"
MOST_STATES, MOST_SWITCHES = 100, 20

_defined: dict[Kind, dict[str, "Definition"]] = {"aerodynamic model": {}, "force element": {}}


@dataclass(frozen=True)
class Definition:
    """Unpickling one defines it, which is how it reaches the workers of `map`."""

    kind: Kind
    name: str
    function: Callable[..., Any] = field(compare=False)
    states: tuple[str, ...]
    parameters: Mapping[str, float] = field(compare=False)
    switches: int
    linear: bool
    stalls: bool = False
    coordinates: tuple[str, ...] = ()
    token: str = field(default_factory=lambda: uuid4().hex)
    """Tells it from an earlier definition of the same name."""

    def __str__(self) -> str:
        return f"The {self.kind} '{self.name}'"

    @property
    def fingerprint(self) -> str:
        """Unlike the token it is the same in another process, and changes with the function's code."""
        code = self.function.__code__
        constants = [each for each in code.co_consts if not hasattr(each, "co_code")]
        return repr((self.name, code.co_code.hex(), constants, code.co_names, dict(self.parameters)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        _defined[self.kind][self.name] = self


def _names(what: str, given: object, where: str) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, Sequence | Mapping) or not all(
        isinstance(each, str) and re.fullmatch(r"[a-z][a-z0-9_]*", each) for each in names
    ):
        raise InputError(
            f"{where}: {what} must be names in lower case, such as 'time_lag', but is {given!r:.60}."
        )
    if len(set(names)) < len(names) or len(names) > MOST_STATES:
        raise InputError(f"{where}: {what} must hold each name once, and at most {MOST_STATES}.")
    return tuple(names)


def define(
    kind: Kind,
    name: str,
    function: Callable[..., Any],
    *,
    states: Sequence[str],
    parameters: Mapping[str, float] | None,
    switches: int,
    taken: Sequence[str],
    coordinates: Sequence[str] = (),
    **nature: bool,
) -> None:
    """`taken` holds the names that no parameter may have. A second definition replaces the first."""
    where, parameters = f"The {kind} {name!r:.40}", {} if parameters is None else parameters
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_-]*", name):
        raise InputError(f"{where}: its name must be in lower case, with no spaces, such as 'one-lag'.")
    if not isinstance(parameters, Mapping) or not all(
        isinstance(each, Real) and abs(each) < float("inf") for each in parameters.values()
    ):
        raise InputError(
            f"{where}: parameters must be a dict from each name to its default, a finite number."
        )
    if clash := sorted(set(_names("parameters", parameters, where)) & set(taken)):
        raise InputError(f"{where}: the parameter '{clash[0]}' has a name that is taken. Choose another.")
    if not isinstance(switches, int) or not 0 <= switches <= MOST_SWITCHES or (switches and nature["linear"]):
        raise InputError(
            f"{where}: switches must be a whole number up to {MOST_SWITCHES}, and 0 if it is linear."
        )
    _defined[kind][name] = Definition(
        kind,
        name,
        getattr(function, "py_func", function),
        _names("states", states, where),
        {key: float(value) for key, value in parameters.items()},
        switches,
        nature["linear"],
        nature.get("stalls", False),
        _names("coordinates", coordinates, where),
    )


@cache
def _load_packages() -> None:
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINTS):
        try:
            entry.load()
        except Exception as error:
            raise InputError(
                f"The plug-in {entry.value} failed to load ({error}). Mend or uninstall it."
            ) from None


def definitions(kind: Kind) -> dict[str, Definition]:
    """With those of installed packages."""
    _load_packages()
    return _defined[kind]


def loaded(kind: Kind, name: str) -> Definition | None:
    """Without looking for packages, which takes time."""
    return _defined[kind].get(name)


def in_use(
    model: str, options: Iterable[str], elements: Iterable[str], own_model: str | None
) -> tuple[Definition, ...]:
    """Those that a case needs: its models, the owners of its `options`, and its elements."""
    models = (
        each
        for name, each in _defined["aerodynamic model"].items()
        if name in (model, own_model) or set(options) & set(each.parameters)
    )
    return (*models, *(_defined["force element"][name.lower()] for name in elements))
