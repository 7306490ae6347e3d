import numpy as np
import pytest

from aeroelastic.aero.airfoil import Airfoil
from aeroelastic.aero.shapes import camber_line, naca_camber, naca_digits, naca_outline, outline_of, repanel
from aeroelastic.errors import InputError

ANGLE = (np.arange(4000) + 0.5) * np.pi / 4000
STATIONS = (1 - np.cos(ANGLE)) / 2


def fourier(slope, order):
    return 2 * np.mean(slope * np.cos(order * ANGLE))


def test_names():
    names = ["NACA 2412", "naca23012", "0012", "naca-0015", "naca12", "clarky", "naca0012.dat"]
    assert list(map(naca_digits, names)) == ["2412", "23012", "0012", "0015", None, None, None]


def test_four_digits_mean_what_they_say():
    height = naca_camber("4312", STATIONS)[0]
    assert (height.max(), STATIONS[height.argmax()]) == pytest.approx((0.04, 0.3), rel=2e-3)
    assert np.ptp(naca_outline("0015")[:, 1]) == pytest.approx(0.15, rel=1e-3)


@pytest.mark.parametrize("line", ["210", "220", "230", "240", "250", "221", "231", "241", "251", "430"])
def test_five_digits_mean_what_they_say(line):
    # By definition: design lift 0.15 × the first digit, crest at the second over 20, no moment if reflexed.
    height, slope = naca_camber(line + "12", STATIONS)
    assert np.pi * fourier(slope, 1) == pytest.approx(0.15 * int(line[0]), rel=0.03)
    assert STATIONS[height.argmax()] == pytest.approx(int(line[1]) / 20, abs=1e-3)
    assert np.gradient(height, STATIONS)[1:-1] == pytest.approx(slope[1:-1], abs=1e-4)
    if line[2] == "1":
        assert np.pi / 4 * (fourier(slope, 2) - fourier(slope, 1)) == pytest.approx(0, abs=2e-3)


@pytest.mark.parametrize("name", ["2012", "26012", "64215", "12", "abcd"])
def test_impossible_names_are_refused(name):
    with pytest.raises(InputError, match=name):
        naca_outline(name)


def test_camber_of_an_outline_is_that_of_its_name():
    x = np.linspace(0.1, 1, 30)
    drawn = Airfoil(outline=naca_outline("2412")[::25].tolist())
    assert camber_line(drawn, x) == pytest.approx(camber_line(Airfoil(naca="2412"), x), abs=6e-4)


def test_panels_close_the_edge_and_keep_symmetry():
    corners = repanel(naca_outline("0012"), 60)
    assert corners.shape == (61, 2)
    assert corners[0].tolist() == corners[-1].tolist() == [1, 0]
    assert corners[::-1] * [1, -1] == pytest.approx(corners, abs=1e-10)
    assert np.all(corners[1:30, 1] > 0)


def test_surfaces_that_touch_are_parted():
    outline = naca_outline("0006")[::20]
    outline[outline[:, 0] > 0.97, 1] = 0
    assert np.all(repanel(outline, 200)[1:100, 1] > 0)


def test_a_plate_without_thickness_is_refused():
    with pytest.raises(InputError, match="naca0001"):
        repanel(naca_outline("0000"), 40)


def test_an_outline_given_in_code_is_checked():
    outline = naca_outline("0012")[::50]
    outline[3:6, 1] *= -2
    with pytest.raises(InputError, match=r"point \d+: the outline crosses itself"):
        outline_of(Airfoil(outline=outline.tolist()))
