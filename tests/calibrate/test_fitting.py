import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.signal import lfilter

from femvane.calibrate import fitting, readings
from femvane.calibrate.fitting import Parameter, Series, fit
from femvane.common.errors import ConvergenceError

LINE = [Parameter(name, 1.0, -100, 100, False, 10.0) for name in ("intercept", "slope")]


def fit_line(x, y, parameters=LINE, **options):
    def model(values):
        return [values["intercept"] + values["slope"] * x]

    return fit(parameters, [Series(y, 1.0, **options)], model)


def test_separate_tests_get_students_interval():
    x = np.arange(6.0)
    y = 2 + 0.5 * x + np.random.default_rng(0).normal(0, 0.1, 6)
    line = stats.linregress(x, y)
    half = stats.t.ppf(0.975, 4) * line.stderr
    found = fit_line(x, y, separate=True).intervals["slope"]
    assert found == pytest.approx((line.slope - half, line.slope + half), rel=1e-5)


@pytest.mark.parametrize(
    ("correlation", "proportional"), [(0.0, False), (0.0, True), (0.95, False)]
)
def test_intervals_cover_under_uneven_and_correlated_noise(correlation, proportional):
    x, random, held = np.linspace(0, 1, 100) ** 3, np.random.default_rng(1), []
    for _ in range(120):
        noise = lfilter([1], [1, -correlation], random.normal(0, 0.02, 300))[200:]
        found = fit_line(x, 0.1 + x + noise * (0.1 + x if proportional else 1))
        held.append(found.intervals["slope"][0] <= 1 <= found.intervals["slope"][1])
    assert 0.88 <= np.mean(held) < 1


def test_logging_a_smooth_misfit_more_often_does_not_narrow_the_interval():
    def width(count):
        x = np.linspace(0, 1, count)
        return np.ptp(fit_line(x, x + 0.05 * np.sin(9 * x)).intervals["slope"])

    assert width(5000) == pytest.approx(width(50), rel=0.25)


def test_a_parameter_without_effect_is_named_and_stays_usual():
    x = np.linspace(0, 1, 20)
    found = fit_line(x, 3 * x, [*LINE, Parameter("idle", 5.0, 0.1, 100)])
    assert found.undetermined == ["idle"]
    assert found.values["idle"] == pytest.approx(5.0, rel=1e-3)


def test_two_parameters_that_act_only_together_are_both_named():
    x = np.linspace(0, 1, 20)
    pair = [Parameter(name, 1.0, 0.01, 100) for name in "ab"]
    found = fit(pair, [Series(3 * x, 1.0)], lambda values: [values["a"] * values["b"] * x])
    assert found.undetermined == ["a", "b"]


def test_a_fit_that_runs_out_of_trials_is_no_result(monkeypatch):
    monkeypatch.setattr(fitting, "MAX_EVALUATIONS", 2)
    with pytest.raises(ConvergenceError, match="did not converge"):
        fit_line(np.arange(9.0), 50 * np.arange(9.0))


@given(st.integers(0, 10**6), st.integers(30, 3000))
def test_noise_is_not_taken_for_softening(seed, count):
    curve = np.tanh(np.linspace(0, 8, count))
    assert readings.softening(curve * np.random.default_rng(seed).normal(1, 0.02, count)) is None


@given(st.integers(2, 50_000))
def test_thinning_keeps_the_start_and_the_line(count):
    x = np.linspace(0, 1, count)
    thin = readings.thinned(3 * x + 1)
    assert thin[0] == 1
    assert len(thin) <= readings.MAX_READINGS + 1
    assert thin == pytest.approx(3 * readings.thinned(x) + 1)
