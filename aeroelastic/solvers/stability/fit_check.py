"""How far the error of a model's fitted states moves its flutter speed."""

from math import pi

import numpy as np

from aeroelastic.aero.model import Model
from aeroelastic.case.schema import Case
from aeroelastic.solvers.stability.crossings import Crossing
from aeroelastic.solvers.stability.search import spectrum_of
from aeroelastic.solvers.stability.spectrum import Spectrum

NOTABLE_SHIFT = 0.02


def fit_warnings(case: Case, model: Model, flutter: Crossing | None) -> list[str]:
    """Loads that are right to a thousandth may still misplace a damping that barely passes zero."""
    if not flutter or flutter.simulated or not (pair := model.fit_and_source()):
        return []
    fitted, exact = (spectrum_of(case, each, "pk") for each in pair)

    def growth(spectrum: Spectrum, share: float) -> float:
        roots = np.nan_to_num(spectrum.at(share * flutter.speed), nan=np.inf)
        return float(roots[np.abs(roots - 2j * pi * flutter.frequency_hz).argmin()].real)

    error, own = (
        abs(growth(*other) - growth(fitted, 1.0)) for other in ((exact, 1.0), (fitted, 1.0 - NOTABLE_SHIFT))
    )
    if not error > own:
        return []
    return [
        f"The damping passes zero so gently that the small error of the wing's states moves the flutter "
        f"speed by over {100 * NOTABLE_SHIFT:g} %. `flutter --aero theodorsen` has no such error. A little "
        "structural damping will move it far more."
    ]
