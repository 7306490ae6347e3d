"""What `flutter` and its kin make of parts that have no single slope: tables, gaps and friction.

The rig's speeds, 21.738 and 36.706 m/s, are the eigenvalues of a separate program with Jones's lags.
"""

import numpy as np
import pytest

import aeroelastic as ae
from tests.helpers import warned

approx = pytest.approx
FLAP = {"hinge": 0.55, "static_moment": 0.002, "inertia": 0.00018, "stiffness": 2.2, "damping": 0.0008}
RIG = ae.Case(
    section={"semichord": 0.15, "span": 0.6, "elastic_axis": -0.3, "cg_offset": 0.2}
    | {"mass": 1.5, "plunge_mass": 2.2, "inertia": 0.011},
    plunge={"stiffness": 1400.0, "damping": 1.5},
    pitch={"stiffness": 28.0, "damping": 0.015},
    aero={"model": "edwards"},
)


def with_table(angles, outer_slope, corner):
    moments = outer_slope * np.asarray(angles) + (28.0 - outer_slope) * np.clip(angles, -corner, corner)
    return RIG.updated({"pitch.spring_table": np.column_stack([angles, moments]).tolist()})


@pytest.mark.parametrize(
    ("angles", "outer_slope", "corner"),
    [([-0.2, -0.1, -0.05, 0.0, 0.05, 0.1, 0.2], 84.0, 0.05), ([-0.2, -0.05, 0.05, 0.2], 84.0, 0.05)]
    + [(np.linspace(-0.5, 0.5, rows), 8.0, 0.02) for rows in (51, 101, 401)],
)
def test_a_table_with_corners_keeps_its_slope_at_rest(angles, outer_slope, corner):
    section = with_table(angles, outer_slope, corner)
    result = ae.flutter(section)
    assert (result.speed, result.divergence_speed) == approx((21.738, 36.706), rel=3e-5)
    # Softening, it has cycles from 8.95 m/s by `branch`.
    assert (8.9 < (result.lowest_cycle_speed or 0.0) < 12.0) == (outer_slope < 28.0)
    assert ("After a large disturbance" in repr(result)) == (outer_slope < 28.0)


def test_a_noisy_table_is_named_in_the_headline():
    angles = np.linspace(-0.2, 0.2, 41)
    moments = 28.0 * angles + np.random.default_rng(0).normal(0.0, 0.03, angles.size)
    section = RIG.updated({"pitch.spring_table": np.column_stack([angles, moments]).tolist()})
    assert "smooth the table" in repr(ae.flutter(section))


@pytest.mark.parametrize("slope", [20.0, 28.0, 35.0])
def test_a_straight_table_is_not_subcritical(slope):
    table = [[-0.5, -slope / 2.0], [0.5, slope / 2.0]]
    assert ae.flutter(RIG.updated({"pitch.spring_table": table})).caveats == ()


@pytest.mark.parametrize(
    ("changes", "keys"),
    [({}, {"method": "k"}), ({}, {"aero": "theodorsen"}), ({"pitch.friction": 0.02}, {})],
)
def test_a_softening_spring_is_subcritical_by_every_route(changes, keys):
    section = RIG.updated({"pitch.cubic": -5.0} | changes)
    words = "lasts or grows as low as" if changes else "subcritical"
    assert words in repr(ae.flutter(section, speeds=[5.0, 15.0, 25.0], **keys))


@pytest.mark.parametrize("method", ["p", "pk"])
@pytest.mark.parametrize(
    ("changes", "gap"),
    [({"flap": FLAP}, "flap.freeplay_deg"), ({"section.elastic_axis": -0.6}, "pitch.freeplay_deg")],
)
@pytest.mark.long
def test_a_gap_that_the_air_pushes_into_leaves_the_engaged_speed_that_of_no_gap(changes, gap, method):
    tight = RIG.updated(changes | {"pitch.cubic": 100.0})
    loose = tight.updated({gap: [-5.0, 5.0]})
    result = ae.flutter(loose, method=method, speeds=[10.0, 20.0, 45.0])
    assert result.speed == approx(ae.flutter(tight).speed, rel=1e-5)
    assert not result.twist_deg[:2].any() and "with the spring engaged" in repr(result)
    linear = ae.linearise(loose, 20.0)
    assert not linear.equilibrium.any() and warned(linear, "as engaged")


def test_friction_that_brings_flutter_down_is_named():
    # With its flap held, the section flutters as it would with none.
    flap = FLAP | {"stiffness": 0.3, "static_moment": -0.002, "friction": 0.01}
    result = ae.flutter(RIG.updated({"flap": flap}))
    named = float(repr(result).split("bring flutter down to about ")[1].split()[0])
    assert named == approx(21.738, abs=0.07) and result.speed > 22.0


def test_a_stick_slip_cycle_below_flutter_is_found():
    # A separate program, stopping at each change of grip, has this cycle.
    section = RIG.updated({"pitch.friction": 0.02})
    assert ae.simulate(section, 21.3, pitch_deg=1.0).pitch_amplitude_deg == approx(0.154, abs=1e-3)
    result = ae.flutter(section)
    assert 21.0 < result.lowest_cycle_speed < 21.3 and "After a disturbance" in repr(result)


def test_floquet_leaves_friction_out():
    rotor = {"radius": 2.0, "station": 1.5, "rotor_speed_rad_s": 12.0, "advance_ratio": 0.1}
    smooth = RIG.updated({"rotor": rotor})
    one, other = (ae.floquet(each, [10.0]) for each in (smooth, smooth.updated({"pitch.friction": 0.02})))
    assert other.points[0].growth_rate == one.points[0].growth_rate < 0.0 and warned(other, "Friction")


def test_damping_in_per_cent_is_caught():
    assert warned(ae.flutter(RIG.updated({"pitch.damping_ratio": 2.0})), "give 0.02")
    with pytest.raises(ae.InputError, match="for 2 %"):
        RIG.updated({"section.modal_damping_ratios": [1.0, 2.0]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pitch.freeplay": [-1, 1]}, "Use 'freeplay_deg'"),
        ({"plunge.freeplay_deg": [-1, 1]}, "Use 'freeplay'"),
        ({"absorber": {"mass": 1, "offset": 0, "stiffness": 9, "friction": 1}}, "Remove it here"),
        ({"absorber[0].mass": 1.0}, "counted from 1"),
        ({"pitch.spring_table": [[0.1, 1.0]]}, "two rows or more"),
        ({"pitch.spring_table": [[-1, -9], [1, 9]], "pitch.cubic": 1.0}, "the whole spring"),
    ],
)
def test_a_key_in_the_wrong_table_is_not_sent_to_another_rig(changes, message):
    with pytest.raises(ae.InputError, match=message):
        RIG.updated(changes)
