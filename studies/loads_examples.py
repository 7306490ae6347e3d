"""The figure of docs/loads.md, and the convergence figures of docs/indicial.md."""

import warnings
from pathlib import Path

import numpy as np

import aeroelastic as ae

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
STEPS = (45, 90, 180, 360)
DEEP_STALL = {"mach": 0.3, "reduced_frequency": 0.1, "mean_deg": 15, "amplitude_deg": 10}


def attached_flow_errors(mach):
    """The largest miss in C_N, over its range, on an airfoil that never separates."""
    row = ae.load_airfoil("naca0012").table[0].model_dump() | {"alpha1_deg": 1000.0, "cn1": 100.0}
    run = {"airfoil": ae.Airfoil(table=[row]), "mach": mach, "reduced_frequency": 0.1, "amplitude_deg": 5}
    exact = ae.loads(**run, tolerance=1e-9).loops[0].cn
    cycles = (ae.loads(**run, aero="indicial", options={"steps_per_period": steps}) for steps in STEPS)
    return [abs(cycle.loops[0].cn - exact).max() / np.ptp(exact) for cycle in cycles]


def limit_cycle(steps):
    case = ae.load_case("wind-tunnel").updated({"aero.steps_per_period": steps})
    return ae.simulate(case, 17.0, aero="indicial", history=False)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ae.AeroelasticWarning)
    figure = ae.loads(**DEEP_STALL).plot()
    figure.savefig(FIGURES / "loads.png", dpi=80)
    print("steps per period:", *STEPS)
    for mach in (0.01, 0.3):
        print(f"attached flow at Mach {mach}:", *(f"{error:.1e}" for error in attached_flow_errors(mach)))
    peaks = (ae.loads(**DEEP_STALL, aero="indicial", options={"steps_per_period": steps}) for steps in STEPS)
    print("least C_M in deep stall:", *(f"{each.loops[0].cm.min():.4f}" for each in peaks))
    print("pitch amplitude at 17 m/s:", *(f"{limit_cycle(steps).pitch_amplitude_deg:.3f}" for steps in STEPS))
