"""`aeroelastic sensitivity`, `response` and `linearise`."""

from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Option

from aeroelastic.cli import options
from aeroelastic.cli.report import deliver, print_table

if TYPE_CHECKING:
    from aeroelastic.analysis.sensitivity import SensitivityResult


def _slopes(result: "SensitivityResult") -> None:
    rows = (list(row.values()) for row in result.parameters)
    print_table(("key", "value", "unit", "m/s per unit", "% per %"), rows)


def sensitivity(
    case: options.CaseName,
    method: options.Method = None,
    aero: options.Aero = None,
    assignments: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Tabulate how the flutter speed moves with each parameter."""
    opened = options.open_case(case, assignments)
    from aeroelastic.analysis.sensitivity import sensitivity as analyse

    deliver(lambda: analyse(opened, aero=aero, method=cast(Any, method)), out, as_json, _slopes)


def response(
    case: options.CaseName,
    speed: Annotated[
        float | None, Option(metavar="V", help="Airspeed, m/s, for a model that depends on Mach number.")
    ] = None,
    reduced_frequencies: Annotated[
        str | None, Option(metavar="LO:HI:STEP", help="Default: 0.01 to 2.")
    ] = None,
    aero: options.Aero = None,
    assignments: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Draw a linear model's lift and moment against frequency, over Theodorsen's."""
    k = (
        None
        if reduced_frequencies is None
        else options.parse_range(reduced_frequencies, "--reduced-frequencies")
    )
    opened = options.open_case(case, assignments)
    from aeroelastic.analysis.response import response as analyse

    deliver(lambda: analyse(opened, speed, aero=aero, reduced_frequencies=k), out, as_json)


def linearise(
    case: options.CaseName,
    speed: options.Speed = None,
    aero: options.Aero = None,
    assignments: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Export the linearised system as A, B, C and D, with named states."""
    opened = options.open_case(case, assignments)
    from aeroelastic.analysis.linearise import linearise as analyse

    deliver(lambda: analyse(opened, speed, aero=aero), out, as_json)
