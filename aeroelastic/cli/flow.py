"""`aeroelastic flow`."""

from typing import Annotated

from typer import Argument, Option

from aeroelastic.cli import options
from aeroelastic.cli.loads import model_options
from aeroelastic.cli.report import deliver


def flow(
    speed: options.Speed,
    case: Annotated[
        str | None, Argument(metavar="[CASE]", help="The section to release. A prescribed motion needs none.")
    ] = None,
    airfoil: Annotated[
        str | None, Option(metavar="NAME_OR_FILE", help="A NACA name or a coordinate file.")
    ] = None,
    pitch_deg: Annotated[float | None, Option(metavar="X", help="The pitch at release. Default: 3.")] = None,
    mean_deg: Annotated[float | None, Option(metavar="X", help="Alone: steady flow at this pitch.")] = None,
    step_deg: Annotated[float | None, Option(metavar="X", help="A jump in pitch, from --mean-deg.")] = None,
    reduced_frequency: Annotated[float | None, Option(metavar="X", help="ωc/2V of a sinusoid.")] = None,
    amplitude_deg: Annotated[float | None, Option(metavar="X", help="Its pitch about --mean-deg.")] = None,
    plunge_amplitude: Annotated[float | None, Option(metavar="X", help="Its plunge, m.")] = None,
    pivot: Annotated[float | None, Option(metavar="X", help="Of a prescribed pitch, in chords.")] = None,
    duration: Annotated[
        float | None, Option(metavar="S", help="Seconds to run. Default: two periods, or five chords.")
    ] = None,
    aero: options.Aero = None,
    assignments: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Draw the pressure distribution and the wake, and animate them to a GIF.

    Try: aeroelastic flow hodges-pierce --speed 23 --out results
    """
    from aeroelastic.analysis.flow import flow as analyse

    deliver(
        lambda: analyse(
            None if case is None else options.open_case(case, assignments),
            speed,
            airfoil=airfoil,
            aero=aero,
            pitch_deg=pitch_deg,
            mean_deg=mean_deg,
            step_deg=step_deg,
            reduced_frequency=reduced_frequency,
            amplitude_deg=amplitude_deg,
            plunge_amplitude=plunge_amplitude,
            pivot=pivot,
            duration=duration,
            options=model_options(assignments) if case is None else None,
        ),
        out,
        as_json,
    )
