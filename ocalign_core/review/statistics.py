"""Sample sizes and upper limits, as the AICPA's guide to audit sampling tabulates them. Rates are shares of 1."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction

from ocalign_core.support.errors import InputError

LARGEST_SAMPLE = 10_000
_ROUNDING = 1 - 1e-12  # a chance that equals the risk is within it


def sample_size(risk: float, tolerable: float, expected: float, *, monetary: bool = False) -> int:
    """The smallest sample whose upper limit is within the `tolerable` rate if it shows the `expected` one."""
    if not (0 < risk < 1 and 0 <= expected < tolerable < 1):
        raise InputError("the expected rate must be below the tolerable one, and the risk between 0 and 100%")
    rate = Fraction(expected).limit_denominator(10**6)  # as a float, 100 × 0.07 is more than 7
    for size in range(1, LARGEST_SAMPLE + 1):
        deviations = math.ceil(size * rate)
        chance = _poisson(deviations, size * tolerable) if monetary else _binomial(deviations, size, tolerable)
        if chance <= risk:
            return size
    raise InputError(f"the two rates are so close that the sample would exceed {LARGEST_SAMPLE:,}")


def upper_rate(deviations: int, size: int, risk: float) -> float:
    """The one-sided Clopper-Pearson limit, rounded up to 0.1%."""
    return bisect_left(range(1000), True, 1, key=lambda n: _binomial(deviations, size, n / 1000) <= risk) / 1000


def confidence_factor(errors: int, risk: float) -> float:
    """The upper limit of a monetary-unit sample, in sampling intervals, rounded up to 0.01."""
    hundredths = range(200 * errors + 10_000)
    return bisect_left(hundredths, True, 1, key=lambda n: _poisson(errors, n / 100) <= risk) / 100


def _binomial(most: int, size: int, rate: float) -> float:
    """The chance of at most so many deviations."""
    if most >= size:
        return 1
    ways = math.lgamma(size + 1) - math.lgamma(most + 1) - math.lgamma(size - most + 1)
    last = ways + most * math.log(rate) + (size - most) * math.log1p(-rate)
    return _sum_down(last, (k / (size - k + 1) * (1 - rate) / rate for k in range(most, 0, -1)))


def _poisson(most: int, mean: float) -> float:
    last = most * math.log(mean) - mean - math.lgamma(most + 1)
    return _sum_down(last, (k / mean for k in range(most, 0, -1)))


def _sum_down(log_of_last: float, ratios: Iterable[float]) -> float:
    """A tail's sum, from its last term and the ratio of each term to the next. It stops once they cease to matter."""
    total = term = 1.0
    for ratio in ratios:
        term *= ratio
        total += term
        if term < total * 1e-17:
            break
        if total > 1e300:  # the last term lies so far beyond the mean that the tail is everything
            return 1
    return math.exp(log_of_last + math.log(total)) * _ROUNDING
