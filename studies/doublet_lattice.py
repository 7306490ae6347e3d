"""The loads of PanelAero's doublet lattice that the tests of the wing expect.

It needs `pip install panelaero`. Use an environment of its own: that package installs a folder named tests.
"""

import numpy as np
from panelaero import DLM


def doublet_lattice(aspect_ratio, taper, hinge, k, mach, rows, columns=16):
    """Rows C_L, C_M and C_H; columns for unit h/b, pitch and flap."""
    span = aspect_ratio * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 2 * columns + 1))
    edges, stations, middles = span[::2], span[1::2], (span[:-2:2] + span[2::2]) / 2

    def chords(y):
        return (1 + (taper - 1) * np.abs(y) / aspect_ratio) * 2 / (1 + taper)

    def points(share, y):
        x = np.outer(chords(y), -0.5 + 2 * (np.arange(rows) + share) / rows).ravel()
        return np.column_stack([x, np.repeat(y, rows), 0 * x])

    lengths = np.repeat(chords(middles), rows) * 2 / rows
    areas, count = lengths * np.repeat(np.diff(edges), rows), rows * columns
    places = {
        "j": (0.75, stations),
        "l": (0.25, middles),
        "P1": (0.25, edges[:-1]),
        "P3": (0.25, edges[1:]),
    }
    grid = {f"offset_{name}": points(*place) for name, place in places.items()}
    grid |= {"N": np.tile([0.0, 0.0, 1.0], (count, 1)), "l": lengths, "A": areas, "n": count}
    pressures = DLM.calc_Qjj(grid, mach, k, "quartic")

    def shapes(at):
        return np.array(
            [1 + 0 * at[:, 0], at[:, 0], np.maximum(at[:, 0] - (hinge + 0.5) * chords(at[:, 1]), 0)]
        )

    sinking = shapes(grid["offset_j"])
    downwash = np.array([0 * sinking[0], sinking[0], sinking[2] > 0]) + 1j * k * sinking
    work = shapes(grid["offset_l"]) * areas * np.array([1.0, -0.5, -0.5])[:, None]
    return work @ pressures @ downwash.T / (4 * aspect_ratio)


if __name__ == "__main__":
    for k, mach in ((0.15, 0.7), (0.6, 0.4)):
        coarse, fine = (doublet_lattice(3.0, 0.5, 0.5, k, mach, rows) for rows in (8, 16))
        print(f"({k}, {mach}): {np.round(2.0 * fine - coarse, 5).tolist()},")
