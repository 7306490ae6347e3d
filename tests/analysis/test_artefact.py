"""Every command names the artefact of compressible attached flow, and its cure."""

import pytest

import aeroelastic as ae
from tests.helpers import case, hard_case, warned

approx = pytest.approx
CURE = 'aero.attached_flow = "incompressible"'


def test_a_section_in_water_rests_unless_the_artefact_is_asked_for():
    usual = ae.simulate(hard_case("water"), 2.0)
    asked = ae.simulate(
        hard_case("water", {"aero.attached_flow": "compressible"}), 2.0, integrator="compiled"
    )
    assert (usual.motion, asked.motion) == ("steady", "growing")
    assert all(warned(each, CURE) and warned(each, "artefact") for each in (usual, asked))


@pytest.mark.long
def test_the_time_stepped_model_finds_the_real_flutter_in_water():
    # Theodorsen's exact theory gives 4.881 m/s; Jones's lags and the airfoil's own slope add 1.1 %.
    result = ae.flutter(hard_case("water"), aero="indicial")
    assert result.speed == approx(4.881, rel=0.015) and warned(result, CURE)


@pytest.mark.parametrize(
    "run",
    [
        lambda section: ae.simulate(section, 5.0, duration=1.0, aero="indicial"),
        lambda section: ae.sweep(section, [5.0], duration=1.0),
        lambda section: ae.compare(
            section, 5.0, aero="beddoes-leishman", duration=1.0, integrator="compiled"
        ),
        lambda section: ae.map(section, {"speed": [5.0]}, duration=1.0),
        lambda section: ae.linearise(section, 5.0),
        lambda section: ae.sensitivity(section),
        lambda section: ae.response(section, 5.0),
        lambda section: ae.loads(mach=0.015, reduced_frequency=1.0, amplitude_deg=1.0, pivot=0.6),
    ],
    ids=["simulate", "sweep", "compare", "map", "linearise", "sensitivity", "response", "loads"],
)
def test_each_command_names_it(run):
    assert warned(run(case("lightly-damped")), CURE)


def test_it_is_named_where_it_runs_on_into_real_flutter():
    assert warned(ae.simulate(hard_case("water"), 5.5, integrator="compiled"), CURE)


@pytest.mark.parametrize("speed", [10.0, 14.5, 17.0])
def test_it_is_not_named_where_there_is_none(speed):
    assert not warned(ae.simulate(case("wind-tunnel"), speed, integrator="compiled"), "artefact")
