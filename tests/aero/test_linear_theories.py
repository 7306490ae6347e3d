import numpy as np
import pytest
from scipy.integrate import quad

import aeroelastic as ae
from aeroelastic.aero.edwards import fitted_lags
from aeroelastic.case.schema import model_of
from tests.helpers import case, warned

approx = pytest.approx
K = np.array([0.03, 0.1, 0.5, 1.0, 3.0])


def test_theodorsen_matches_the_tables_of_naca_496():
    assert ae.theodorsen([0.1, 0.5, 1.0]) == approx(
        [0.8319 - 0.1723j, 0.5979 - 0.1507j, 0.5394 - 0.1003j], abs=1e-4
    )


def test_limits_shapes_and_negative_frequencies():
    assert ae.theodorsen(0.0) == ae.sears(0.0) == ae.miller(0.0) == 1.0 and ae.piziali(0.0) == approx(1.0)
    assert ae.theodorsen([1e-300, 1e9, 1e300, np.inf]) == approx([1.0, 0.5, 0.5, 0.5])
    assert ae.theodorsen(1e4).imag == approx(-1.0 / 8e4, rel=1e-6)
    assert (
        abs(ae.sears(1e4)) == approx((2.0 * np.pi * 1e4) ** -0.5, rel=1e-6) and abs(ae.sears(np.inf)) < 1e-6
    )
    assert ae.sears(-K) == approx(ae.sears(K).conj()) and ae.wagner(np.ones((2, 3))).shape == (2, 3)
    assert ae.wagner([-1.0, 0.0, np.inf]) == approx([0.0, 0.5, 1.0], abs=1e-9)
    assert ae.kussner([-1.0, 0.0, np.inf]) == approx([0.0, 0.0, 1.0], abs=1e-9)
    with pytest.raises(ae.InputError, match="NaN"):
        ae.theodorsen(np.nan)


@pytest.mark.parametrize("s", [0.5, 2.0, 10.0])
def test_step_responses_are_the_transforms_of_the_frequency_responses(s):
    def from_real_part(function, final):
        def integrand(k):
            return (function(k).real - final) / k

        near = quad(lambda k: integrand(k) * np.sin(k * s), 0.0, 1.0, limit=200)[0]
        return final + 2.0 / np.pi * (near + quad(integrand, 1.0, np.inf, weight="sin", wvar=s)[0])

    assert ae.wagner(s) == approx(from_real_part(ae.theodorsen, 0.5), abs=1e-6)
    # Küssner's gust is timed from the leading edge.
    assert ae.kussner(s) == approx(from_real_part(lambda k: ae.sears(k) * np.exp(-1j * k), 0.0), abs=1e-6)


def test_loewy_limits():
    assert ae.loewy(K, 1e4, 0.3) == approx(ae.theodorsen(K), abs=1e-12)
    solidity, inflow = 0.08, 0.06
    expected = 1.0 / (1.0 + np.pi * solidity / (4.0 * inflow))
    assert ae.loewy([0.0, 1e-6], 4.0 * inflow / solidity, 3.0) == approx([expected] * 2, abs=1e-4)
    assert ae.loewy(1e-6, 4.0 * inflow / solidity, 4.0, blades=4) == approx(expected, abs=1e-4)
    assert ae.loewy(1e-6, 3.0, 2.0, blades=4) == approx(1.0, abs=1e-4)


def test_piziali_tends_to_theodorsen_as_its_vortices_multiply():
    errors = [
        np.abs(ae.piziali(K[1:], vortices=count) - ae.theodorsen(K[1:])).max() for count in (8, 80, 800)
    ]
    assert errors[0] < 0.1 and errors[1] < errors[0] / 8 and errors[2] < errors[1] / 8


@pytest.mark.parametrize(("lags", "error"), [(3, 0.006), (4, 0.002), (6, 0.0004), (8, 0.0002)])
def test_fitted_lags_at_frequencies_that_they_were_not_fitted_to(lags, error):
    weights, rates = fitted_lags(lags)
    k = np.random.default_rng(0).uniform(0.01, 3.0, 200)
    assert (
        np.abs(0.5 + (weights * rates / (1j * k[:, None] + rates)).sum(axis=1) - ae.theodorsen(k)).max()
        < error
    )


def test_responses_match_theodorsens_formulas_about_the_quarter_chord():
    result = ae.response(case("hodges-pierce"), aero="theodorsen", reduced_frequencies=K)
    deficiency, ik = ae.theodorsen(K), 1j * K
    assert result.loads[:, 0, 0] == approx(np.pi * (2 * deficiency * ik + ik**2))
    assert result.loads[:, 0, 1] == approx(np.pi * (2 * deficiency * (1 + ik) + ik + ik**2 / 2))
    assert result.loads[:, 1, 0] == approx(-np.pi / 4 * ik**2)
    assert result.loads[:, 1, 1] == approx(-np.pi / 2 * (ik + 3 * ik**2 / 8))
    for aero, error in (("edwards", 0.03), ("peters", 0.03)):
        assert ae.response(case("hodges-pierce"), aero=aero, reduced_frequencies=K).loads == approx(
            result.loads, rel=error
        )


# At zero incidence `indicial` has its separation point at 0.998, which moves its small moment by 1 %.
@pytest.mark.parametrize(("aero", "tolerance"), [("beddoes-leishman-linear", 1e-3), ("indicial", 0.015)])
@pytest.mark.parametrize("k", [0.1, 0.4])
def test_the_indicial_response_agrees_with_its_own_simulation(aero, tolerance, k):
    section = case("wind-tunnel")
    result = ae.response(section, 100.0, aero=aero, reduced_frequencies=[k])
    assert warned(result, "attached flow") == (aero == "indicial")
    for column, size, motion in (
        (0, 1e-4 / 0.125, {"plunge_amplitude": 1e-4}),
        (1, np.radians(0.1), {"amplitude_deg": 0.1}),
    ):
        (loop,) = ae.loads(case=section, aero=aero, speed=100.0, reduced_frequency=k, **motion).loops
        wave = 2j * np.exp(-1j * np.radians(loop.phase_deg)) / size
        assert [np.mean(loop.cl * wave), np.mean(loop.cm * wave)] == approx(
            result.loads[0, :, column], rel=tolerance
        )


@pytest.mark.parametrize("aero", ["steady", "quasi-steady"])
def test_a_camber_line_gives_the_textbook_lift_and_moment(aero):
    # Thin-airfoil theory for the NACA 2412: zero lift at −2.077°, and a moment of −0.0531.
    loads = model_of(case("hodges-pierce", aero__airfoil="naca2412"), aero).steady_loads(10.0, 0.0)
    assert (np.degrees(loads.cl / (2 * np.pi)), loads.cm) == approx((2.077, -0.0531), rel=2e-3)


def test_quasi_steady_loads_are_glauerts():
    loads = ae.response(case("hodges-pierce"), aero="quasi-steady", reduced_frequencies=K).loads
    assert loads[:, 0, 1] == approx(2 * np.pi * (1 + 1j * K)) and loads[:, 1, 1] == approx(
        -np.pi / 4 * 1j * K
    )


def test_incompressible_attached_flow_with_a_flat_plates_slope_is_edwards():
    airfoil = case("wind-tunnel").to_dict()["aero"]["airfoil"]
    airfoil["table"] = [
        airfoil["table"][0] | {"cn_alpha_per_deg": np.radians(2 * np.pi), "alpha1_deg": 80.0, "k0": 0.0}
    ]
    plate = case("wind-tunnel-aft-axis", aero__airfoil=airfoil, aero__attached_flow="incompressible")
    assert ae.flutter(plate).speed == approx(ae.flutter(plate, aero="edwards").speed, rel=1e-7)
