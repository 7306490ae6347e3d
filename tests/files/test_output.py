import csv

import pytest

import aeroelastic as ae
from aeroelastic.files.amplitudes import read_amplitudes
from aeroelastic.files.output import write_csv
from tests.helpers import ROOT, case


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "a.csv", {"=name": ["=1+1", "@x", 'a,"b"\n', None], "number": [-1.5, 2, 3, 4]})
    with (tmp_path / "a.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=name", "number"],
            ["'=1+1", "-1.5"],
            ["'@x", "2"],
            ['a,"b"\n', "3"],
            ["", "4"],
        ]


@pytest.mark.parametrize(
    "name", ["=1+1", r"$\bad{", r"$\bad{$", "../../x", "[bold]" + "long " * 500], ids=lambda each: each[:9]
)
def test_a_name_stays_text_in_figures_and_makes_no_file_name(tmp_path, name):
    result = ae.flutter(case("bristol", {"name": name}))
    assert [path.name for path in result.save(tmp_path)] == ["flutter.csv", "flutter.png", "flutter.json"]
    assert result.plot(tmp_path / "a.svg").get_suptitle().startswith(name[:20])
    assert ae.load_summary(tmp_path / "flutter.json")["case"].name == name


def test_a_failed_write_leaves_the_old_file_and_no_scrap(tmp_path):
    write_csv(tmp_path / "a.csv", {"x": [1]})
    with pytest.raises(ValueError, match="shorter"):
        write_csv(tmp_path / "a.csv", {"x": [1, 2], "y": [1]})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.csv", "x\n1\n")]


def test_an_input_is_never_overwritten(tmp_path):
    ae.flutter(case("bristol")).save(tmp_path)
    before = (tmp_path / "flutter.json").read_bytes()
    with pytest.raises(ae.InputError, match="is an input"):
        ae.flutter(ae.load_case(tmp_path / "flutter.json")).save(tmp_path)
    assert (tmp_path / "flutter.json").read_bytes() == before


def test_measured_amplitudes_from_a_spreadsheet(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Rig 2\n\nSpeed;Pitch (°);Plunge (mm);Stable\n14,9;;15,8;No\n16,5;4,5;32,2;yes\n", encoding="cp1252"
    )
    speed, amplitudes, stable = read_amplitudes(tmp_path / "a.csv")
    pitch, plunge = amplitudes["pitch_amplitude_deg"], amplitudes["plunge_amplitude"]
    assert [*speed, pitch[1], *plunge] == pytest.approx(
        [14.9, 16.5, 4.5, 0.0158, 0.0322]
    ) and stable.tolist() == [False, True]


def test_a_notebook_can_make_its_own_products_again(tmp_path):
    fitted, result = ae.fit(ROOT / "tests" / "fixtures" / "polar.csv"), ae.flutter(case("bristol"))
    for _ in range(2):
        fitted.to_toml(tmp_path / "mine.toml")
        result.save(tmp_path)
        assert ae.load_airfoil(tmp_path / "mine.toml").model == fitted.aero
        assert ae.load_summary(tmp_path / "flutter.json")["flutter_speed"] == result.speed
