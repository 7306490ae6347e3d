"""The constants of `beddoes-leishman` in an airfoil file. Other models share its attached flow."""

from typing import Annotated

from pydantic import Field

from aeroelastic.aero.constants import ModelConstants
from aeroelastic.schema import NonNegative, Number, Positive


class BeddoesLeishmanConstants(ModelConstants):
    """The constants at one Mach number. They stand in the [[table]] itself, and have no section.

    `alpha1_deg` is counted from the zero-lift angle. A `negative` key holds below that angle, is a magnitude
    like its twin, and defaults to it. Time constants are in semichords of travel.
    """

    section = ""
    prefixed = False

    cn_alpha_per_deg: Annotated[Positive, Field(le=1)]
    zero_lift_deg: Annotated[Number, Field(ge=-30, le=30)] = 0.0
    alpha1_deg: Positive
    delta_alpha1_deg: NonNegative
    s1_deg: Positive
    s2_deg: Positive
    k0: Number
    k1: Number
    k2: Number
    cm0: Number = 0.0
    cd0: NonNegative = 0.008
    eta: NonNegative = 0.965
    cn1: Positive
    t_p: Positive
    t_f: Positive
    t_v: Positive
    t_vl: Positive
    negative_alpha1_deg: Positive | None = None
    negative_s1_deg: Positive | None = None
    negative_s2_deg: Positive | None = None
    negative_k1: Number | None = None
    negative_k2: Number | None = None
    negative_cn1: Positive | None = None
