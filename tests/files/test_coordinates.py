import numpy as np
import pytest

from aeroelastic.aero.shapes import naca_outline, repanel, tidy_outline
from aeroelastic.errors import InputError
from aeroelastic.files.coordinates import read_coordinates

POINTS = naca_outline("2412")[::50].round(6)
UPPER, LOWER = POINTS[20::-1], POINTS[20:]


def rows(points, form="{:.6f} {:.6f}"):
    return "".join(form.format(*point) + "\n" for point in points)


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "shape.dat"
    path.write_text(text, encoding=encoding)
    return read_coordinates(path)


LAYOUTS = {
    "selig": "NACA 2412\n" + rows(POINTS),
    "clockwise": rows(POINTS[::-1]),
    "lednicer": f"NACA 2412\n21. 21.\n\n{rows(UPPER)}\n{rows(LOWER)}",
    "lednicer in percent": f"NACA 2412\n21 21\n{rows(100 * UPPER)}\n{rows(100 * LOWER)}",
    "labelled surfaces": f"lower\n{rows(LOWER[::-1])}upper\n{rows(UPPER[::-1])}",
    "from the nose": rows(UPPER) + rows(LOWER[::-1]),
    "millimetres, moved": rows(250 * POINTS + [40, 7]),
    "closed across the base": rows([(1, 0), *POINTS, (1, 0)]),
    "first point repeated": rows([*POINTS, POINTS[0]]),
    "csv": "x,y\n" + rows(POINTS, "{},{}"),
    "y first": "y,x\n" + rows(POINTS, "{1},{0}"),
    "decimal commas": "x;y\n" + rows(POINTS, "{};{}").replace(".", ","),
    "quoted decimal commas": rows(POINTS, '"{}","{}"').replace(".", ","),
    "fortran": rows(POINTS, "{:.7E} {:.7E}").replace("E", "D"),
    "three dimensions": rows(POINTS, "{} 0 {}"),
    "numbered": rows([(n, *point) for n, point in enumerate(POINTS)], "{} {} {}"),
    "grid bounds and notes": f"wing\n-2 3 -2.5 3.5\n# upper\n{rows(POINTS)}\nchanged in v1.2 of the list",
    "aerodyn": f"42 NumCoords ! with the reference\n! x y\n0.25 0\n! shape\n{rows(POINTS)}",
    "naca table": f"1.0 ......\n{rows(POINTS[:1], '{} ({})')}{rows(POINTS[1:])}100.00 0.0\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_outline(tmp_path, layout):
    airfoil = read(tmp_path, LAYOUTS[layout])
    assert airfoil.model == "panel"
    assert np.array(airfoil.outline) == pytest.approx(POINTS, abs=1e-6)


def test_one_station_with_both_heights(tmp_path):
    points = naca_outline("0012")[::50]
    text = rows([(x, y, -y) for x, y in points[20::-1]], "{} {} {}")
    assert np.array(read(tmp_path, text).outline) == pytest.approx(points)


def test_the_name_is_the_title_or_else_the_file(tmp_path):
    assert read(tmp_path, " Göttingen  398\n" + rows(POINTS), "utf-16").name == "Göttingen 398"
    assert read(tmp_path, LAYOUTS["csv"]).name == "shape"


FAULTS = {
    "has 0 lines": "",
    "line 11: '0.5 0.0x3' is not a pair": rows(POINTS[:10]) + "0.5 0.0x3\n" + rows(POINTS[11:]),
    "line 11: '0.5 nan' is not a pair": rows(POINTS[:10]) + "0.5 nan\n" + rows(POINTS[11:]),
    "line 11: the outline crosses itself": rows(POINTS[:10]) + "0.5 -0.2\n" + rows(POINTS[11:]),
    "line 7: the outline doubles back": rows(POINTS[[0, 1, 2, 3, 4, 6, 5, *range(7, 41)]]),
    "line 32: this surface stops short": rows(POINTS[:32]),
    "stops short": rows(UPPER),
    "line 2: 'n/a 0.0013' is not a pair": "wing\nn/a 0.0013\n" + rows(POINTS[1:]),
    "brackets may or may not": rows(UPPER[::-1]) + rows(abs(LOWER), "{} ({})"),
    "second element": rows(POINTS) + "999.0 999.0\n" + rows(POINTS),
    "taller than it is long": rows(POINTS[:, ::-1]),
    "faces backwards": rows(POINTS * [-1, 1]),
    "unclear which are x and y": rows(POINTS, "{0} {1} {1} {0}"),
    "more than 20,000 points": "0 0\n" * 20_001,
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(tmp_path, message):
    with pytest.raises(InputError, match=f"shape.dat: .*{message}"):
        read(tmp_path, FAULTS[message])


def test_published_files(test_data):
    # Thickness from each section's name or published description.
    thickness = {"n0012": 0.12, "n642415": 0.15, "naca2412": 0.12, "fx77w343": 0.343, "von_mises": 0.084}
    thickness |= {"naca23012": 0.12, "sc1095": 0.095, "clarky_Lednicer": 0.117}
    outlines = {
        path.stem: np.array(read_coordinates(path).outline)
        for path in (test_data / "formats/coordinates").iterdir()
    }
    assert outlines["n0012_lednicer"] == pytest.approx(outlines["n0012"])
    for outline in outlines.values():
        assert len(tidy_outline(repanel(outline, 120))) == 121
    for name, expected in thickness.items():
        height = repanel(outlines[name], 400)[:, 1]
        assert (height - height[::-1]).max() == pytest.approx(expected, rel=0.02), name
