"""The cost of `fit --loops` on 30 loops, in runs of the speed benchmark's baseline. One core, warm cache.

The baseline is 20 s of `wind-tunnel` at 17 m/s under `solve_ivp` (LSODA, relative tolerance 1e-6). The cost
of `fit` includes the five further calibrations that give the error on loops left out.
"""

import warnings
from time import process_time

import aeroelastic as ae
from studies.stall_data import measured, polar_files

LOOPS = 30


def seconds(task):
    began = process_time()
    task()
    return process_time() - began


def baseline():
    case = ae.load_case("wind-tunnel")
    ae.simulate(case, 17.0, duration=20.0, integrator="solve_ivp", tolerance=1e-6, history=False)


warnings.simplefilter("ignore", ae.AeroelasticWarning)
unit = min(seconds(baseline) for _ in range(4))
print(f"Baseline: {unit:.2f} s")
for name, aero in [
    ("naca0012-m030", "low-speed-stall"),
    ("naca0012-glasgow", "low-speed-stall"),
    ("naca0012-m030", "beddoes-leishman"),
]:
    loops, polars = sorted(measured(name).glob("*.csv"))[:LOOPS], polar_files(name)
    ae.fit(polars, loops=loops[0], aero=aero, jobs=1)  # Loads the compiled code.
    cost = seconds(lambda: ae.fit(polars, loops=loops, aero=aero, jobs=1))  # noqa: B023
    print(f"{aero}, {LOOPS} loops of {name}: {cost:.1f} s, or {cost / unit:.1f} baseline runs")
