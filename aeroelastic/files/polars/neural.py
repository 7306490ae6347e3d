"""A polar predicted by NeuralFoil, from a shape and a Reynolds number."""

from os import fspath
from pathlib import Path

import numpy as np

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.shapes import naca_digits, outline_of
from aeroelastic.errors import ComputationError, InputError
from aeroelastic.files.coordinates import read_coordinates
from aeroelastic.files.output import PathLike
from aeroelastic.files.polars.polar import Polar

REYNOLDS_RANGE = (1e3, 1e9)
ALPHA_DEG = np.linspace(-25, 25, 101)
LEAST_CONFIDENCE = 0.5


def read_shape(source: PathLike) -> Airfoil:
    """The shape that a NACA name or a coordinate file gives."""
    digits = None if Path(source).is_file() else naca_digits(fspath(source))
    return Airfoil(name=f"NACA {digits}", naca=digits) if digits else read_coordinates(Path(source))


def neural_polar(shape: Airfoil | PathLike, reynolds: float) -> Polar:
    """The incompressible polar with free transition, over the angles at which NeuralFoil is confident."""
    low, high = REYNOLDS_RANGE
    if not low <= reynolds <= high:
        raise InputError(f"reynolds: is {reynolds:g}. Give it in full, between {low:g} and {high:g}.")
    airfoil = shape if isinstance(shape, Airfoil) else read_shape(shape)
    outline = outline_of(airfoil)
    try:
        from neuralfoil import get_aero_from_coordinates
    except ImportError:
        raise InputError(
            "A polar from a shape needs NeuralFoil. Run: pip install neuralfoil, or give a polar file."
        ) from None
    predicted = get_aero_from_coordinates(outline, alpha=ALPHA_DEG, Re=reynolds)
    trusted = np.flatnonzero(predicted["analysis_confidence"] >= LEAST_CONFIDENCE)
    if trusted.size < ALPHA_DEG.size // 10:
        raise ComputationError(
            f"NeuralFoil has no confidence in its polar of '{airfoil.name}' at Reynolds number {reynolds:g}. "
            "Check the shape and the number, or give a polar file."
        )
    kept = slice(trusted[0], trusted[-1] + 1)
    warning = (
        f"The polar is NeuralFoil's prediction, from {ALPHA_DEG[kept][0]:g}° to {ALPHA_DEG[kept][-1]:g}°. "
        "Near and past stall it is far less sure than a measured one."
    )
    cl, cd, cm = (np.asarray(predicted[name][kept], dtype=float) for name in ("CL", "CD", "CM"))
    return Polar(airfoil.name, np.radians(ALPHA_DEG[kept]), cl, cd, cm, 0.0, reynolds, warnings=(warning,))
