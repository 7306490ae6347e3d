import numpy as np
import pytest

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.axiomatic import Axiomatic, AxiomaticOptions
from aeroelastic.aero.model import Setting
from aeroelastic.aero.motion import Motion
from studies.axiomatic_paper import amplitude_loss
from studies.panel_accuracy import drive, sinusoid

MODEL = Axiomatic("axiomatic", Setting(0.5, 340.3, Airfoil(naca="0012")), AxiomaticOptions())


def steady(alpha_deg):
    return MODEL.start(Motion(1.0, np.radians(alpha_deg)), 1.0)[1]


def stages(angles_deg):
    stepper, _ = MODEL.start(Motion(1.0), 1.0)
    names = []
    for angle in np.radians(angles_deg):
        stepper.trial(Motion(1.0, angle))
        names.append(stepper.stage.value)
        stepper.commit()
    return names


def test_attached_flow_is_the_flat_plate():
    loads = steady(8)
    assert (loads.cl, loads.cd, loads.cm) == pytest.approx((2 * np.pi * np.sin(np.radians(8)), 0, 0))


def test_lift_drops_at_12_degrees_while_the_leading_edge_moment_barely_moves():
    # Both are the paper's remarks on its figures 4 and 5.
    below, above = steady(11.999), steady(12.001)
    assert above.cl < 0.7 * below.cl
    assert above.cm - above.cn / 4 == pytest.approx(below.cm - below.cn / 4, rel=0.1)


def test_a_plate_across_the_stream():
    assert (steady(90).cn, steady(90).cm) == pytest.approx((2, -0.5))


def test_the_papers_loss_of_amplitude():
    # 14 % at ωc/V = 1/3, pitching 10° about the leading edge.
    assert amplitude_loss(10) == pytest.approx(0.14, abs=0.006)
    assert amplitude_loss(0.1) == pytest.approx(0.14, abs=0.002)


@pytest.mark.parametrize("sign", [1, -1])
def test_stages_come_in_the_papers_order(sign):
    assert stages(sign * np.array([11, *[15] * 9, 11, 10, 9])) == [
        *["attached"] * 2,
        "delay",
        *["half separation"] * 3,
        *["separation"] * 2,
        *["full separation"] * 3,
        "half reattachment",
        "attached",
    ]


def test_a_brief_visit_does_not_stall():
    assert stages([11, 13, 11, 10]) == ["attached", "attached", "delay", "attached"]


def test_a_jump_to_the_other_side_reattaches_first():
    assert stages([*[20] * 8, *[-20] * 4])[-3:] == ["half reattachment", "delay", "half separation"]


@pytest.mark.parametrize("alpha_deg", [5, 20, -60, 90])
def test_a_held_section_tends_to_the_steady_curve(alpha_deg):
    loads, _ = drive(MODEL, lambda _: Motion(1.0, np.radians(alpha_deg)), 1.0, 400, held=Motion(1.0))
    assert (loads.cn[-1], loads.cm[-1]) == pytest.approx(
        (steady(alpha_deg).cn, steady(alpha_deg).cm), rel=2e-3, abs=1e-5
    )


def test_the_end_of_the_wake_leaves_no_echo():
    loads, _ = drive(MODEL, lambda _: Motion(1.0, 0.1), 1.0, 700, held=Motion(1.0))
    gains = np.diff(loads.cl[400:])
    assert gains.max() < 1.01 * gains[0]


def test_both_signs_of_incidence_mirror():
    for mean, pitch, plunge in np.random.default_rng(1).uniform(-0.5, 0.5, (5, 3)):
        up, _ = drive(MODEL, sinusoid(0.1, mean=mean, pitch=pitch, plunge=plunge), 1.0, 70)
        down, _ = drive(MODEL, sinusoid(0.1, mean=-mean, pitch=-pitch, plunge=-plunge), 1.0, 70)
        assert np.array([down.cl, down.cm, -down.cd]) == pytest.approx(-np.array([up.cl, up.cm, up.cd]))


def test_too_few_steps_are_warned_of():
    assert MODEL.further_warnings(30.0, 0.1) == []
    assert "only 10.5 such steps" in MODEL.further_warnings(30.0, 0.3)[0]
