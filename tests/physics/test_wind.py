import numpy as np
import pytest

from pvexcel.physics.wind import curve_power
from tests.solar_cases import E53_KW, E53_M_S


def test_the_curve_passes_through_the_makers_points():
    assert curve_power(E53_M_S, E53_M_S, E53_KW, 1.225) == pytest.approx(E53_KW)


@pytest.mark.parametrize("density", [0.9, 1.225, 1.4])
def test_the_e53_never_overshoots_or_dips(density):
    power = curve_power(np.linspace(0, 25, 5001), E53_M_S, E53_KW, density)
    assert (np.diff(power) >= -1e-9).all()
    assert (power[0], power.max(), power[-1]) == (0, 810, 810)


def test_nothing_comes_outside_cut_in_and_cut_out():
    speeds = np.array([2.99, 3, 20, 20.01])
    assert curve_power(speeds, np.array([3.0, 10, 20]), np.array([1.0, 5, 4]), 1.225) == pytest.approx(
        [0, 1, 4, 0]
    )


def test_thin_air_acts_as_a_slower_wind():
    assert curve_power(np.array([10.0]), E53_M_S, E53_KW, 1.225 * 0.9**3) == pytest.approx(480)
