"""`aeroelastic loads`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Option

from aeroelastic.cli import options
from aeroelastic.cli.report import deliver, print_table
from aeroelastic.errors import InputError

if TYPE_CHECKING:
    from aeroelastic.analysis.loads import LoadsResult


def _number(text: str) -> Any:
    return Option(metavar="X", help=text)


def loads(
    airfoil: Annotated[
        str | None,
        Option(
            metavar="NAME_OR_FILE", help="A shipped airfoil, an airfoil file or a shape. Default: naca0012."
        ),
    ] = None,
    mach: Annotated[float | None, _number("Mach number.")] = None,
    speed: Annotated[float | None, _number("Airspeed in m/s, in place of --mach.")] = None,
    reduced_frequency: Annotated[float | None, _number("Sinusoid: ωc/2V.")] = None,
    mean_deg: Annotated[float | None, _number("The mean pitch, or where a step or ramp starts.")] = None,
    amplitude_deg: Annotated[float | None, _number("Sinusoid: the amplitude of pitch.")] = None,
    plunge_amplitude: Annotated[float | None, _number("Sinusoid: the amplitude of plunge, m.")] = None,
    plunge_phase_deg: Annotated[float | None, _number("Sinusoid: how far plunge (down) leads pitch.")] = None,
    step_deg: Annotated[float | None, _number("Step: the jump in pitch.")] = None,
    ramp_deg: Annotated[float | None, _number("Ramp: the change in pitch.")] = None,
    reduced_pitch_rate: Annotated[float | None, _number("Ramp: the pitch rate times c/2V, radians.")] = None,
    duration: Annotated[float | None, _number("Step or ramp: seconds to run.")] = None,
    measured: Annotated[
        Path | None,
        Option(metavar="FILE_OR_FOLDER", help="Loops or recorded histories to follow, and to score against."),
    ] = None,
    pivot: Annotated[
        float | None, _number("The pitch axis as a fraction of the chord. Default: 0.25.")
    ] = None,
    chord: Annotated[float | None, _number("The chord, m. Default: 1.")] = None,
    reynolds: Annotated[float | None, _number("Chooses between polars. Default: that of the chord.")] = None,
    band: options.Band = False,
    case: Annotated[
        str | None,
        Option("--case", metavar="CASE", help="Take the model, airfoil, chord and pivot from a case."),
    ] = None,
    aero: options.Aero = None,
    assignments: options.Set = None,
    integrator: options.IntegratorName = "compiled",
    tolerance: options.Tolerance = None,
    jobs: options.Jobs = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Find the loads under a prescribed motion: a sinusoid, a step, a ramp or a measured one.

    Try: aeroelastic loads --mach 0.3 --reduced-frequency 0.1 --mean-deg 15 --amplitude-deg 10
    """
    from aeroelastic.analysis.loads import loads as analyse

    deliver(
        lambda: analyse(
            airfoil=airfoil,
            aero=aero,
            case=None if case is None else options.open_case(case, assignments),
            mach=mach,
            speed=speed,
            reduced_frequency=reduced_frequency,
            mean_deg=mean_deg,
            amplitude_deg=amplitude_deg,
            plunge_amplitude=plunge_amplitude,
            plunge_phase_deg=plunge_phase_deg,
            step_deg=step_deg,
            ramp_deg=ramp_deg,
            reduced_pitch_rate=reduced_pitch_rate,
            duration=duration,
            measured=measured,
            pivot=pivot,
            chord=chord,
            options=model_options(assignments) if case is None else None,
            integrator=cast(Any, integrator),
            tolerance=tolerance,
            jobs=jobs,
            reynolds=reynolds,
            band=band,
        ),
        out,
        as_json,
        _print_scores,
    )


def model_options(assignments: list[str] | None) -> dict[str, Any]:
    values = {}
    for dotted, value in options.parse_assignments(assignments).items():
        table, _, key = dotted.lower().partition(".")
        if table != "aero" or not key:
            raise InputError(f"--set {dotted}: without --case, only keys that start with aero. can be set.")
        values[key] = value
    return {key: value for key, value in values.items() if value is not None}


def _print_scores(result: "LoadsResult") -> None:
    if len(result.loops) > 1:
        names = (
            "file",
            "mach",
            "reduced_frequency",
            "lift_rms",
            "moment_rms",
            "pitch_damping",
            "measured_pitch_damping",
        )
        headers = ("file", "Mach", "k", "lift RMS", "moment RMS", "damping Ξ", "measured Ξ")
        banded = any(loop.pitch_damping_band for loop in result.loops)
        print_table(
            (*headers, *("lowest Ξ", "highest Ξ") * banded),
            (
                [
                    *(getattr(loop, name) for name in names),
                    *(loop.pitch_damping_band or (None, None)) * banded,
                ]
                for loop in result.loops
            ),
        )
