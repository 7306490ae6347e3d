"""Models and force elements that users write."""

import math
import sys

import numpy as np
import pytest

import aeroelastic as ae
from aeroelastic import plugins
from tests.helpers import case, in_vacuum

approx = pytest.approx


def define_jones():
    @ae.aero_model("jones", states=["slow", "fast"], parameters={"slope": 2.0 * math.pi}, linear=True)
    def jones(p, m, x):
        b, rate = p.semichord, m.speed / p.semichord
        q, mass = 2.0 * m.pitch_rate / rate, math.pi * b / m.speed**2
        w = m.pitch + m.plunge_rate / m.speed + q / 2.0
        cl = p.slope * (w / 2.0 + 0.165 * x[0] + 0.335 * x[1] + m.induced) + math.pi * q / 2.0
        cl += mass * (m.plunge_acceleration + b * m.pitch_acceleration / 2.0)
        cm = -math.pi * q / 4.0 - mass * (m.plunge_acceleration / 4.0 + 3.0 * b * m.pitch_acceleration / 16.0)
        return cl, cm, [0.0455 * rate * (w - x[0]), 0.3 * rate * (w - x[1])]


@pytest.mark.long
def test_a_user_s_copy_of_edwards_gives_its_references_in_every_kind_of_analysis():
    define_jones()
    section = case("hodges-pierce", aero__model="jones")
    for method in ("p", "pk", "k"):
        assert ae.flutter(section, method=method, speeds=[5, 15, 25]).speed == approx(21.70362, rel=1e-5)
    for integrator in ("solve_ivp", "compiled"):
        assert ae.simulate(section, 23.0, integrator=integrator).pitch_amplitude_deg == approx(
            12.0910, rel=1e-3
        )
    assert ae.branch(section, (22.0, 23.0)).points[-1].pitch_amplitude_deg == approx(12.0910, rel=1e-3)
    # This copy has no terms for a changing stream, and does not tell a wing which lift is circulatory.
    hover = case("rotor-blade", rotor__advance_ratio=0.0)
    for each, speed in ((case("bristol-gust"), 12.0), (case("wind-tunnel-wing"), 12.0), (hover, None)):
        own, shipped = (
            ae.simulate(each, speed, aero=aero, duration=1.0, integrator="compiled")
            for aero in ("jones", "edwards")
        )
        assert own.pitch_deg == approx(shipped.pitch_deg, abs=0.1 if each.wing else 1e-3)


@pytest.mark.long
def test_a_model_and_an_element_reach_the_workers_of_map():
    define_jones()

    @ae.force_element("hard", coordinates=["pitch"], parameters={"k3": 0.0})
    def hard(p, position, rate, x):
        return -p.k3 * position[0] ** 3, ()

    stiffness = case("hodges-pierce").section.masses(1.225)[2] * 400.0
    section = case("hodges-pierce", pitch__cubic=0.0, element={"kind": "hard"})
    points = ae.map(
        section, {"element.k3": 3.0 * stiffness * np.arange(1, 7) ** 2}, aero="jones", speed=23.0, jobs=2
    ).points
    assert [each["pitch_amplitude_deg"] for each in points] == approx(12.0910 / np.arange(1, 7), rel=1e-3)


@pytest.mark.parametrize("aero", ["edwards", "indicial"])
def test_an_element_with_states_and_switches_is_the_part_that_it_imitates(aero):
    @ae.force_element("slack", coordinates=["plunge", "pitch"], states=["position", "velocity"], switches=2)
    def slack(p, position, rate, x, sides):
        edge = 0.02 if sides[0] > 0 else -0.02 if sides[1] > 0 else position[1]
        pull = 50.0 * (x[0] - position[0]) + 0.4 * (x[1] - rate[0])
        return (
            (pull, -40.0 * (position[1] - edge)),
            (x[1], -pull / 0.2),
            (position[1] - 0.02, -0.02 - position[1]),
        )

    springs = {"plunge": {"stiffness": 300.0}, "pitch": {"stiffness": 40.0}}
    own = in_vacuum(**springs, element={"kind": "slack"})
    gap = {"stiffness": 80.0, "freeplay_deg": np.degrees([-0.02, 0.02]).tolist(), "gap_stiffness": 40.0}
    shipped = in_vacuum(
        **springs | {"pitch": gap}, absorber={"mass": 0.2, "offset": 0.0, "stiffness": 50.0, "damping": 0.4}
    )
    one, other = (ae.simulate(each, 1.0, aero=aero, pitch_deg=6.0, duration=1.0) for each in (own, shipped))
    assert np.interp(other.time[:-2], one.time, one.further["position"]) == approx(
        (other.plunge + other.further["absorber_1"])[:-2], abs=2e-4
    )


def test_a_second_definition_replaces_the_first_even_in_an_open_case():
    for stiffness in (100.0, 600.0):

        @ae.force_element("spring", coordinates=["plunge"], parameters={"k": stiffness}, linear=True)
        def spring(p, position, rate, x):
            return (-p.k * position[0],), ()

        if stiffness == 100.0:
            section = in_vacuum(plunge={"stiffness": 0}, pitch={"locked": True}, element={"kind": "spring"})
        assert ae.flutter(section).vacuum_frequencies_hz == approx([np.sqrt(stiffness / 3.0) / (2.0 * np.pi)])


@pytest.mark.parametrize(
    ("function", "keys", "message"),
    [
        (
            lambda p, m, x: (m.pitch, 0.0, (1.0, 2.0)),
            {},
            "wrong length: 2 for the rates of its states, where it needs 1",
        ),
        (lambda p, m, x: (m.pitch, 0.0), {}, r"must return \(cl, cm, the rates"),
        (lambda p, m, x: (m.pitch, 0.0, (-x[1],)), {}, "IndexError"),
        (lambda p, m, x: (p.slop * m.pitch, 0.0, (-x[0],)), {}, "failed when it was tried"),
        (lambda p, m, x: (np.log(m.pitch - 1.0), 0.0, (-x[0],)), {}, "NaN or infinity for cl"),
        (lambda p, m, x: (m.pitch_acceleration**2, 0.0, (-x[0],)), {}, "not linear in the accelerations"),
        (
            lambda p, m, x: (m.pitch * m.plunge_acceleration, 0.0, (-x[0],)),
            {},
            "not linear in the accelerations",
        ),
        (lambda p, m, x: (math.sin(m.pitch), 0.0, (-x[0],)), {"linear": True}, "marked linear"),
        (lambda p, m, x: (sys.getsizeof(1) * m.pitch, 0.0, (-x[0],)), {}, "cannot be compiled"),
    ],
)
def test_a_mistake_in_a_model_is_named(function, keys, message):
    ae.aero_model("mine", states=["lag"], **keys)(function)
    with pytest.raises(ae.InputError, match=f"(?s)'mine'.*{message}"):
        ae.flutter(case("hodges-pierce"), aero="mine")


def test_nan_in_mid_run_is_blamed_on_its_function():
    ae.force_element("root", coordinates=["pitch"])(
        lambda p, position, rate, x: (np.sqrt(0.1 - position[0]) - np.sqrt(0.1), ())
    )
    for integrator in ("solve_ivp", "compiled"):
        with pytest.raises(ae.ComputationError, match="force element 'root' returned NaN"):
            ae.simulate(case("hodges-pierce", element={"kind": "root"}), 25.0, integrator=integrator)


def test_a_model_that_would_ignore_a_gust_refuses_it():
    ae.aero_model("deaf")(lambda p, m, x: (6.0 * m.pitch, 0.0, ()))
    with pytest.raises(ae.InputError, match=r"motion\.induced"):
        ae.simulate(case("bristol-gust"), 10.0, aero="deaf")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"kind": "dampr"}, "Did you mean 'damper'"),
        ({"kind": "damper", "cc": 1}, "Did you mean 'c'"),
        ({"kind": "damper"}, "acts on 'flap'"),
    ],
)
def test_a_mistake_in_an_element_s_table_is_named(table, message):
    ae.force_element("damper", coordinates=["flap"], parameters={"c": 1.0})(
        lambda p, position, rate, x: (-p.c * rate[0], ())
    )
    with pytest.raises(ae.InputError, match=message):
        case("bristol", element=[table])


def test_an_installed_package_adds_its_model_to_the_command_line(tmp_path, monkeypatch, command):
    source = "import aeroelastic as ae\nae.aero_model('packaged')(lambda p, m, x: (6.0 * m.pitch, 0.0, ()))\n"
    (tmp_path / "my_models.py").write_text(source, encoding="utf-8")
    (info := tmp_path / "my_models-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-models\nVersion: 1\n", encoding="utf-8")
    (info / "entry_points.txt").write_text("[aeroelastic.plugins]\nmine = my_models\n", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    plugins._load_packages.cache_clear()
    assert "packaged" in command("list")[1]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p, position, rate, x: ([-0.02 * np.sign(rate[0])], ()), "jumps at rest"),
        (lambda p, position, rate, x: ([-position[0]], []), r"Return \(\)"),
    ],
)
def test_a_sign_and_an_empty_list_are_named(function, message):
    ae.force_element("slip", coordinates=["pitch"])(function)
    with pytest.raises(ae.InputError, match=message):
        ae.flutter(case("hodges-pierce", element={"kind": "slip"}))
