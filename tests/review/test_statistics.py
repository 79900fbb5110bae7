from math import comb

import pytest

from ocalign_core.review.statistics import confidence_factor, sample_size, upper_rate
from ocalign_core.support.errors import InputError


@pytest.mark.parametrize(("risk", "sizes"), [(0.05, [59, 93, 181, 29]), (0.1, [45, 77, 132, 22])])
def test_sizes_are_those_of_the_guide(risk, sizes):
    assert [sample_size(risk, *rates) for rates in ((0.05, 0), (0.05, 0.01), (0.05, 0.02), (0.1, 0))] == sizes


@pytest.mark.parametrize(("risk", "limits"), [(0.05, [0.113, 0.077, 0.062]), (0.1, [0.088, 0.064, 0.053])])
def test_upper_limits_are_those_of_the_guide(risk, limits):
    assert [upper_rate(*found, risk) for found in ((0, 25), (1, 60), (2, 100))] == limits


@pytest.mark.parametrize(("risk", "factors"), [(0.05, [3.0, 4.75, 6.3, 7.76]), (0.1, [2.31, 3.89, 5.33, 6.69])])
def test_monetary_factors_are_those_of_the_guide(risk, factors):
    assert [confidence_factor(errors, risk) for errors in range(4)] == factors


@pytest.mark.parametrize(("deviations", "size"), [(0, 1), (7, 9), (150, 300), (290, 300), (1, 900)])
def test_an_upper_limit_is_the_first_rate_that_makes_the_sample_unlikely(deviations, size):
    def chance(rate):
        return sum(comb(size, k) * rate**k * (1 - rate) ** (size - k) for k in range(deviations + 1))

    limit = upper_rate(deviations, size, 0.05)
    assert chance(limit) <= 0.05 + 1e-12 < chance(limit - 0.001)


def test_the_extremes_have_answers():
    assert (upper_rate(25, 25, 0.05), upper_rate(9_000, 10_000, 0.05)) == (1, 0.905)
    assert sample_size(0.05, 0.05, 0, monetary=True) == 60
    assert 5_100 < confidence_factor(5_000, 0.05) < 5_125
    for rates in ((0.05, 0.05), (0.05, 0.0499)):
        with pytest.raises(InputError):
            sample_size(0.05, *rates)
