"""All that depends on the shape alone. The body's matrix is factored here, once.

The stream function is matched at the corners, which stays well conditioned on thin sections and cusps. The
inside is filled with the vorticity of the body's rotation, so that the sheet's strength is the slip velocity.
"""

from math import pi
from typing import NamedTuple

import numpy as np

from aeroelastic.aero.panel.influence import fill_stream_functions
from aeroelastic.arrays import Array, ComplexArray

# Beyond this many body radii, body and wake see each other through power series, cut at 2⁻²⁰.
FAR_RADII = 2.0
SERIES_TERMS = 20
_GAUSS_POINTS = 6


class Body(NamedTuple):
    """The panels in body axes: from the quarter chord, x aft and y up. Responses are values at corners."""

    corners: ComplexArray
    lengths: Array
    centre: complex
    far_squared: float
    stream_response: Array
    """Row i: the vorticity that cancels a unit stream function at corner i, without circulation."""
    series_response: Array
    """The same for the real and the imaginary part of each term of a distant vortex's series."""
    motion_response: Array
    """The same for the body's unit velocity along x, along y, and anticlockwise."""
    circulation_response: Array
    """The vorticity of unit circulation in still air."""
    spin_sheet: Array
    """The sheet that looks, from outside, like the vorticity inside a body in unit rotation."""
    moments: ComplexArray
    """Row j: ∫ (z − centre)ⁿ ds over unit vorticity at corner j."""
    nose_potential: Array
    """The potential at the nose of unit vorticity at each corner."""


def build_body(points: Array) -> Body:
    """The body whose closed outline has these corners."""
    corners = points[:, 0] - 0.25 + 1j * points[:, 1]
    count = corners.size - 1
    lengths = np.abs(np.diff(corners))
    centre = complex(0.25, (corners.imag.max() + corners.imag.min()) / 2)
    area = (corners[:-1].conj() * corners[1:]).imag.sum() / 2

    abscissae, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    share = (1 + abscissae) / 2
    samples = corners[:-1, None] + np.diff(corners)[:, None] * share

    def per_corner(values: ComplexArray | Array) -> ComplexArray:
        """The integral of `values` times unit vorticity at each corner."""
        weighted = values * lengths[:, None] * weights / 2
        total = np.zeros(count + 1, complex)
        total[:-1] += weighted @ (1 - share)
        total[1:] += weighted @ share
        return total

    moments = np.column_stack([per_corner((samples - centre) ** n) for n in range(SERIES_TERMS)])

    # Unknowns: the vorticity at each corner, and the stream function's constant.
    matrix, patch = np.zeros((count + 2, count + 2)), np.zeros(count)
    fill_stream_functions(corners, matrix, patch)
    matrix[:count, -1] = 1
    # The edge's two corners coincide, so one of their equations gives way: the mean speed there is smooth.
    upper, lower = lengths[0] / lengths[1], lengths[-1] / lengths[-2]
    matrix[count, :3] = 1, -1 - upper, upper
    matrix[count, count - 2 : count + 1] = -lower, 1 + lower, -1
    matrix[-1, :-1] = moments[:, 0].real
    inverse = np.linalg.inv(matrix)[:-1].T
    stream_response, circulation_response = -inverse[:count], inverse[-1]

    z = corners[:-1]
    orders = np.arange(1, SERIES_TERMS + 1)[:, None]
    series = (z - centre) ** orders / (2 * pi * orders)
    spin_sheet = 2 * (area * circulation_response - patch @ stream_response)
    motion_response = np.array([-z.imag, z.real, np.abs(z) ** 2 / 2]) @ stream_response
    motion_response[2] -= spin_sheet
    return Body(
        corners=corners,
        lengths=lengths,
        centre=centre,
        far_squared=float(FAR_RADII * np.abs(corners - centre).max()) ** 2,
        stream_response=np.ascontiguousarray(stream_response),
        series_response=np.concatenate([series.real, -series.imag]) @ stream_response,
        motion_response=motion_response,
        circulation_response=circulation_response.copy(),
        spin_sheet=spin_sheet,
        moments=moments,
        nose_potential=per_corner(np.angle(samples - corners[count // 2])).real / (2 * pi),
    )
