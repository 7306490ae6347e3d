import pytest

import aeroelastic as ae
from tests.helpers import case, warned

approx = pytest.approx


def test_stall_bounds_what_linear_aerodynamics_lets_grow():
    result = ae.compare(case("wind-tunnel"), 17.0)
    models = result.to_dict()["models"]
    assert {name: each["motion"] for name, each in models.items()} == {
        "edwards": "growing",
        "beddoes-leishman-linear": "growing",
        "beddoes-leishman": "periodic",
    }
    assert models["beddoes-leishman"]["pitch_amplitude_deg"] == approx(24.3563, rel=1e-3)
    assert [run.speed for run in result.at_flutter.values()] == approx([14.48997] * 3, rel=1e-5)
    assert (
        warned(result, "'edwards' has no stall")
        and sum("outside the table" in line for line in result.warnings) == 1
    )


def test_any_list_of_models_at_a_fifth_above_flutter():
    result = ae.compare(
        case("hodges-pierce"), aero=["edwards", "peters", "theodorsen"], integrator="compiled"
    )
    assert result.speed == approx(1.2 * 21.70362, rel=1e-5)
    assert list(result.simulations) == list(result.sweeps) == ["edwards", "peters"]
    assert result.to_dict()["models"]["theodorsen"]["flutter_speed"] == approx(21.83915, rel=1e-5)
