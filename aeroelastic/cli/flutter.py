"""`aeroelastic flutter`."""

from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Option

from aeroelastic.cli import options
from aeroelastic.cli.report import deliver, print_table

if TYPE_CHECKING:
    from aeroelastic.analysis.flutter import FlutterResult


def _details(result: "FlutterResult") -> None:
    *lower, highest = (f"{each:.5g}" for each in result.wind_off_frequencies_hz)
    print(
        "Wind-off frequencies, coupled, in still air: "
        f"{' and '.join(filter(None, (', '.join(lower), highest)))} Hz."
    )
    print(f"Searched up to {result.ceiling:.5g} m/s by the {result.method} method.")
    rows = [
        (
            f"{each.speed:.6g}",
            each.kind,
            "unstable" if each.destabilising else "stable again",
            each.frequency_hz,
            each.mode,
            ", ".join(note for note in ("artefact", "stalled", "simulated") if getattr(each, note)),
        )
        for each in result.crossings
    ]
    if rows:
        print_table(("m/s", "crossing", "becomes", "Hz", "mode", "note"), rows)
    if result.flutter_mode and len(result.flutter_mode) > 1:
        units = {each.name: "rad" if each.angular else "m" for each in result._structure.coordinates}
        parts = (
            f"{name} {each['amplitude']:.4g} {units[name]} at {each['phase_deg']:z.1f}°"
            for name, each in result.flutter_mode.items()
        )
        print(f"Flutter mode: {', '.join(parts)}.")


def flutter(
    case: options.CaseName,
    method: options.Method = None,
    speeds: Annotated[
        str | None,
        Option(metavar="LO:HI", help="The range to draw, m/s; HI is the ceiling. Default: automatic."),
    ] = None,
    onset_amplitude_deg: Annotated[
        float,
        Option(metavar="X", help="The pitch amplitude that counts as flutter about a stalled equilibrium."),
    ] = 1.0,
    band: options.Band = False,
    aero: options.Aero = None,
    assignments: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Find the flutter and divergence speeds."""
    grid = None if speeds is None else options.parse_range(speeds, "--speeds", step=None)
    opened = options.open_case(case, assignments)
    from aeroelastic.analysis.flutter import flutter as analyse

    deliver(
        lambda: analyse(
            opened,
            aero=aero,
            method=cast(Any, method),
            speeds=grid,
            onset_amplitude_deg=onset_amplitude_deg,
            band=band,
        ),
        out,
        as_json,
        _details,
    )
