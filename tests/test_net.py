"""A quick slice of the net of cross-checks. `python -m studies.net` runs the whole."""

import pytest

from studies.net.faults import faults_of


@pytest.mark.parametrize("seed", range(12))
def test_the_linear_routes_agree(seed):
    assert faults_of("linear", seed) == []


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_nonlinear_routes_agree(seed):
    assert faults_of("nonlinear", seed) == []
