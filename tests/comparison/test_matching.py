"""Readings are placed on curves whose every value is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femvane.comparison.matching import Line, match


def through(corners, count):
    """x, y and time along straight pieces between corners, with `count` steps a piece."""
    corners = np.array(corners, dtype=float)
    time = np.linspace(0, len(corners) - 1, count * (len(corners) - 1) + 1)
    x, y = (np.interp(time, np.arange(len(corners)), column) for column in corners.T)
    return Line(x, y, time)


def gaps(run, record):
    found = match(run, record)
    return found.of(run.y) - record.y[found.readings]


@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(-9, 9)), min_size=1, max_size=8))
def test_any_path_of_loops_and_pauses_matches_itself_at_other_readings(moves):
    corners = np.cumsum([(0, 0), (5, 9), *moves], axis=0)
    run, record = through(corners, 4), through(corners, 7)
    assert gaps(run, record) == pytest.approx(np.zeros(len(record.x)), abs=1e-9)


def test_a_loop_that_the_run_lacks_is_left_out():
    run = through([(0, 0), (100, 100)], 10)
    record = through([(0, 0), (50, 50), (49, 10), (50, 50), (100, 100)], 5)
    assert gaps(run, record) == pytest.approx(np.zeros(6 + 5))


def test_a_loop_that_the_record_lacks_is_left_out():
    run = through([(0, 0), (5, 5), (3, -4), (5, 5), (10, 10)], 3)
    assert gaps(run, through([(0, 0), (10, 10)], 20)) == pytest.approx(np.zeros(21))


def test_a_pause_is_compared_at_equal_times_since_it_began():
    run = through([(0, 0), (1, 10), (1, 6)], 4)
    record = Line(np.array([0, 1, 1, 1.0]), np.array([0, 10, 9, 8.0]), np.array([0, 7, 7.5, 8]))
    assert gaps(run, record) == pytest.approx([0, 0, -1, -2])


def test_noise_in_x_is_no_reversal():
    record = through([(0, 0), (1, 10), (1, 5), (10, 9)], 300)
    noisy = Line(record.x + np.random.default_rng(0).normal(0, 1e-3, 901), record.y, record.time)
    found = gaps(through([(0, 0), (1, 10), (1, 5), (10, 9)], 5), noisy)
    assert len(found) == 901
    assert np.sqrt(np.mean(found**2)) < 0.03


def test_only_the_common_range_counts_and_opposite_ways_have_none():
    record = through([(0, 0), (10, 10)], 10)
    assert match(through([(0, 0), (4, 4)], 3), record).readings.tolist() == [0, 1, 2, 3, 4]
    assert not match(through([(0, 0), (-4, -4), (4, 4)], 3), record).readings.size
