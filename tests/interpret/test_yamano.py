import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from femvane.interpret.yamano import GAUGE, gauge_position, profile, two_gauge_mean

levels = st.floats(0, 1)
strains = st.floats(-0.2, 0.2)


def printed(zeta, c, c3):
    """JT and JR as the paper writes them, which is accurate only away from C = 0 and π/2."""
    j1, j2 = math.tan(c) / c - 1 - c**2 / 3, math.tan(c) / c + c / math.tan(c) - 2
    j3, j4, j5 = 1 / math.cos(c) - 1, 1 - c / math.tan(c), c**2 / 2
    j6, j7 = math.cos(c * (1 - 2 * zeta)) / math.cos(c) - 1, 2 * zeta * (1 - zeta) * c**2
    denominator = j3 * (1 - j4 * c3) - j5
    return (j6 * (1 - j4 * c3) - j7) / denominator, (j1 - j2 * c3) / denominator


@pytest.mark.parametrize("c", [0.3, 1.0, 1.5])
@pytest.mark.parametrize("c3", [-1.0, 0.5, 2.0])
def test_the_series_is_the_printed_formula(c, c3):
    level = (2 * c / math.pi) ** 2
    gauge, mean = printed(GAUGE, c, c3)
    assert two_gauge_mean(1.0, gauge, level) == pytest.approx(mean, rel=1e-10)
    for zeta in (0.03, 0.25, 0.8):
        assert profile(zeta, 1.0, gauge, level) == pytest.approx(printed(zeta, c, c3)[0], rel=1e-9)


@given(strains, strains, strains, levels)
def test_the_profile_meets_its_gauges_and_has_the_two_gauge_mean(middle, gauge, end, level):
    heights = np.array([0, GAUGE, 0.5, 1 - GAUGE, 1])
    expected = [end, gauge, middle, gauge, end]
    assert profile(heights, middle, gauge, level, end) == pytest.approx(expected, abs=1e-14)
    mean = quad(profile, 0, 1, args=(middle, gauge, level, end))[0]
    assert two_gauge_mean(middle, gauge, level, end) == pytest.approx(mean, abs=1e-13)


@pytest.mark.parametrize("level", [0.0, 1e-300, 1e-14])
def test_no_load_gives_the_gauss_rule(level):
    position = gauge_position(level)
    assert position == pytest.approx((1 - math.sqrt(0.6)) / 2, abs=1e-14)
    assert two_gauge_mean(3.0, 2.0, level, position=position) == pytest.approx(22 / 9, rel=1e-13)


def test_failure_is_the_limit_of_the_printed_formula():
    gauge, mean = printed(GAUGE, math.pi / 2 - 1e-7, 0.5)
    assert two_gauge_mean(1.0, gauge, 1.0) == pytest.approx(mean, rel=1e-7)


@given(levels)
def test_the_end_strain_does_not_matter_at_the_gauge_position(level):
    position = gauge_position(level)
    fixed, free = two_gauge_mean(-0.05, -0.03, level, np.array([0.0, -0.03]), position)
    assert fixed == pytest.approx(free, abs=1e-15)
