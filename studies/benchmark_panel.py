"""The panel method's speed, against the same method in plain NumPy with every sum over the whole wake.

The baseline shares the factored body matrix and nothing else, so it also checks the kernels. Like the paper,
it iterates the shed panel four times. Run with `python -m studies.benchmark_panel`.
"""

from time import process_time

import numpy as np

from studies.panel_accuracy import drive, panel, sinusoid

K, STEPS = 0.3, 2000
STEP = np.pi / K / 100
MOTION = sinusoid(K, pitch=np.radians(5))


def wake_velocity(targets, places, strengths, core):
    dx, dy = targets.real[:, None] - places.real, targets.imag[:, None] - places.imag
    weight = 1 / (dx * dx + dy * dy + core * core)
    return (1j * ((dx * weight) @ strengths) - (dy * weight) @ strengths) / (2 * np.pi)


def body_velocity(targets, corners, vorticity):
    along = np.diff(corners)
    local = (targets[:, None] - corners[:-1]) / along
    logarithm = np.log(local / (local - 1))
    terms = vorticity[:-1] * logarithm + np.diff(vorticity) * (local * logarithm - 1)
    return (terms @ (np.abs(along) / along) / (2j * np.pi)).conj()


def plain_lift(body, motion, step, steps):
    """The lift of a symmetric section that pitches about its quarter chord from zero incidence."""
    z, along = body.corners, np.diff(body.corners)
    places, strengths, lift = np.zeros(0, complex), np.zeros(0), []
    extent, history = complex(step), [np.zeros(z.size)]
    for time in step * np.arange(1, steps + 1):
        now = motion(time)
        turn, spin, spin_rate = np.exp(1j * now.pitch), -now.pitch_rate, -now.pitch_acceleration
        velocity, rate, wake = -turn, 1j * spin * turn, places * turn
        moving = [velocity.real, velocity.imag, spin] @ body.motion_response
        stream = -np.log(np.abs(z[:-1, None] - wake)) @ strengths / (2 * np.pi)
        base = moving + stream @ body.stream_response - strengths.sum() * body.circulation_response
        for _ in range(4):
            local = (z[:-1] - z[0]) / extent + 1e-100
            mean_log = (local * np.log(local) - (local - 1) * np.log(local - 1)).real
            per_shed = -mean_log @ body.stream_response / (2 * np.pi) - body.circulation_response
            shed = (base[0] + base[-1]) / (1 / abs(extent) - per_shed[0] - per_shed[-1])
            slip, middle = base + shed * per_shed, z[:1] + extent / 2
            seen = slip + spin * body.spin_sheet
            flow = body_velocity(middle, z, seen) + wake_velocity(middle, wake, strengths, step / 2)
            extent = step * (flow - velocity - 1j * spin * middle)[0]

        history = [slip - moving, *history[:2]]
        change = ([1.5, -2, 0.5] if len(history) == 3 else [1, -1]) @ np.array(history) / step
        change += [rate.real, rate.imag, spin_rate] @ body.motion_response
        centres = z[:-1] + along / 2
        gains = body.lengths * (change[1:] + change[:-1]) / 2
        gains += ((rate + 1j * spin_rate * centres) * along.conj()).real
        slip_squared = (slip[1:] ** 2 + slip[1:] * slip[:-1] + slip[:-1] ** 2) / 3
        pressure = np.abs(velocity + 1j * spin * centres) ** 2 - slip_squared - 2 * gains.cumsum() + gains
        lift.append((pressure @ along / turn).real)

        wake, strengths = np.append(wake, middle), np.append(strengths, shed)
        flow = body_velocity(wake, z, seen) + wake_velocity(wake, wake, strengths, step / 2)
        places = (wake + step * flow) / turn + step
    return np.array(lift)


def wake_sums_alone(steps):
    """Only the sum of the wake on itself at each step: the least that a plain method must do."""
    places = STEP * np.arange(steps) + 0j
    for count in range(1, steps + 1):
        wake_velocity(places[:count], places[:count], places.real[:count], STEP / 2)


def timed(run, repeats=1):
    seconds = []
    for _ in range(repeats):
        start = process_time()
        lift = run()
        seconds.append(process_time() - start)
    return min(seconds), lift


def compiled(steps, repeats=3, **options):
    model = panel("0012", **options)
    return timed(lambda: drive(model, MOTION, STEP, steps)[0].cl, repeats)


if __name__ == "__main__":
    compiled(5)
    (short, _), (seconds, lift), (long, _) = (compiled(steps) for steps in (STEPS // 10, STEPS, 10 * STEPS))
    unmerged, whole_lift = compiled(STEPS, 1, wake_merging=0.0)
    plain, reference = timed(lambda: plain_lift(panel("0012").body, MOTION, STEP, STEPS))
    print(f"{STEPS} steps: {seconds:.3f} s; without merging {unmerged:.2f} s; plain NumPy {plain:.1f} s")
    sums, _ = timed(lambda: wake_sums_alone(STEPS))
    print(f"faster than plain NumPy: {plain / seconds:.0f} times; than its wake sums: {sums / seconds:.0f}")
    for name, values in (("merged", lift), ("unmerged", whole_lift)):
        print(f"largest difference in lift, {name}: {np.abs(values - reference).max() / reference.max():.3%}")
    print(f"ten times the steps: {seconds / short:.1f} times the time from {STEPS // 10}, ", end="")
    print(f"{long / seconds:.1f} times from {STEPS}")
