"""`aeroelastic spanwise`, `trim` and `floquet`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from aeroelastic.cli import options
from aeroelastic.cli.report import deliver, print_table, thinned

if TYPE_CHECKING:
    from aeroelastic.analysis.floquet import FloquetResult
    from aeroelastic.analysis.spanwise import SpanwiseResult


def _strips(result: "SpanwiseResult") -> None:
    rows = zip(result.span_fraction, result.strip_cl, result.alpha_deg, result.induced_deg, strict=True)
    print_table(("half spans", "lift", "effective °", "induced °"), rows)


def spanwise(
    case: options.CaseName,
    speed: Annotated[float, Option(metavar="V", help="Airspeed, m/s.")],
    mean_deg: Annotated[
        float | None, Option(metavar="X", help="The root's angle to the stream. Default: the preset.")
    ] = None,
    aero: options.Aero = None,
    assignments: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Give the steady loading along a finite wing."""
    opened = options.open_case(case, assignments)
    from aeroelastic.analysis.spanwise import spanwise as analyse

    deliver(lambda: analyse(opened, speed, mean_deg=mean_deg, aero=aero), out, as_json, _strips)


def trim(
    case: options.CaseName,
    speed: options.Speed = None,
    aero: options.Aero = None,
    assignments: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Give a rotor's inflow, and the blade element's forces and their derivatives."""
    opened = options.open_case(case, assignments)
    from aeroelastic.analysis.trim import trim as analyse

    deliver(lambda: analyse(opened, speed, aero=aero), out, as_json)


def _exponents(result: "FloquetResult") -> None:
    rows = (
        (each.speed, each.stable, each.growth_rate, each.frequency_hz, each.pitch_amplitude_deg)
        for each in thinned(result.points)
    )
    print_table(("m/s", "stable", "growth, 1/s", "Hz", "response ±°"), rows)


def floquet(
    case: options.CaseName,
    speeds: Annotated[
        str | None, Option(metavar="LO:HI:STEP", help="Mean airspeeds Ωr, m/s. Default: the rotor's own.")
    ] = None,
    aero: options.Aero = None,
    assignments: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Find the stability of a blade element's periodic response."""
    grid = None if speeds is None else options.parse_range(speeds, "--speeds")
    opened = options.open_case(case, assignments)
    from aeroelastic.analysis.floquet import floquet as analyse

    deliver(lambda: analyse(opened, grid, aero=aero), out, as_json, _exponents)
