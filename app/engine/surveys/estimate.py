"""Firth's estimate of a prevalence, with the skewness-corrected score interval."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np
from pydantic import BaseModel, Field

from app.engine.core.arrays import Floats
from app.engine.surveys.likelihood import Likelihood
from app.engine.surveys.survey import Survey
from app.findings import Finding, check, note

_UNLIKELY = 0.001


class Prevalence(BaseModel):
    """Each figure is a share of single samples, not of pools."""

    estimate: float = Field(description="Firth's estimate, which has almost no bias.")
    interval: tuple[float, float]
    maximum_likelihood: float = Field(description="It runs high in small surveys.")
    method: str
    samples: int
    tested: int = Field(description="The pools that were tested.")
    positive: int = Field(description="The pools that were positive.")
    findings: list[Finding]


def estimate_prevalence(survey: Survey) -> Prevalence:
    likelihood, z = Likelihood.of(survey), NormalDist().inv_cdf((1 + survey.confidence) / 2)
    likeliest = _likeliest(likelihood)
    # False results could explain a survey so well that the interval shrank to a point. So it is
    # never narrower than if no pool, or every pool, had been positive with no such results.
    none = replace(likelihood, positive=0 * likelihood.tested, specificity=1.0)
    every = replace(likelihood, positive=likelihood.tested, sensitivity=1.0)
    low = min(_lower_end(likelihood, z), likeliest)
    high = _upper_end(likelihood, z, likeliest)
    if survey.sensitivity < 1:
        low = min(low, _lower_end(every, z))
    if survey.specificity < 1:
        high = max(high, _upper_end(none, z, 0.0))

    def corrected_score(rates: Floats) -> Floats:
        found = likelihood.derivatives(rates)
        return found.score - found.bias

    firth = min(_first_fall(corrected_score, likelihood.grid()), likeliest)
    return Prevalence(
        estimate=_share(firth),
        interval=(_share(min(low, firth)), _share(high)),
        maximum_likelihood=_share(likeliest),
        method=f"Firth's estimate, with a {100 * survey.confidence:g}% score interval"
        + (" corrected for skewness" if likelihood.positive.any() else ""),
        samples=int(likelihood.sizes @ likelihood.tested),
        tested=int(likelihood.tested.sum()),
        positive=int(likelihood.positive.sum()),
        findings=list(_findings(likelihood, likeliest, high)),
    )


def _share(rate: float) -> float:
    return abs(math.expm1(-rate))


def _first_fall(function: Callable[[Floats], Floats], rates: Floats) -> float:
    """Where the function first reaches 0 from above: 0 if it starts there, infinite if never."""
    from scipy.optimize import brentq  # slow to import

    fallen = function(rates) <= 0
    if fallen[0] or not fallen.any():
        return 0.0 if fallen[0] else math.inf
    before, after = rates[fallen.argmax() - 1 :][:2]
    return float(brentq(lambda rate: function(np.array([rate]))[0], before, after, xtol=1e-300))


def _likeliest(likelihood: Likelihood) -> float:
    """With an imperfect test there may be several peaks, so the highest is found first."""
    rates = likelihood.grid()
    peak = int(likelihood.log(rates).argmax())
    onwards = rates[max(peak - 1, 0) :]
    found = _first_fall(lambda rates: likelihood.derivatives(rates).score, onwards)
    return found if found or peak < 2 else float(rates[peak])


def _statistic(likelihood: Likelihood, z: float, rates: Floats) -> Floats:
    found = likelihood.derivatives(rates)
    correction = found.skewness * (z * z - 1) / 6 if likelihood.positive.any() else 0.0
    return found.score / np.sqrt(found.information) - correction


def _lower_end(likelihood: Likelihood, z: float) -> float:
    def excess(rates: Floats) -> Floats:
        return _statistic(likelihood, z, rates) - z

    end = _first_fall(excess, likelihood.grid())
    return end if end < math.inf or likelihood.sensitivity < 1 else 0.0


def _upper_end(likelihood: Likelihood, z: float, likeliest: float) -> float:
    rates = likelihood.grid()
    if likeliest > rates[-1]:
        return math.inf
    onwards = np.append(max(likeliest, rates[0]), rates[rates > likeliest])
    return max(_first_fall(lambda at: _statistic(likelihood, z, at) + z, onwards), likeliest)


def _findings(likelihood: Likelihood, likeliest: float, high: float) -> Iterator[Finding]:
    from scipy.special import bdtr

    positive, tested = likelihood.positive, likelihood.tested
    if not positive.any():
        yield note(
            "no_positive_pool",
            "No pool was positive. That does not show that the prevalence is 0, so report the "
            f"upper end of the interval, {100 * _share(high):.3g}%.",
        )
    elif likeliest == 0:
        yield note(
            "only_false_positives",
            "False positives alone could explain the positive pools, at the specificity that you "
            "gave. Report the upper end of the interval, and confirm those pools another way.",
        )
    if high == math.inf:
        many = "Every pool was positive, so" if (positive == tested).all() else "With these pools,"
        yield check(
            "prevalence_unbounded",
            f"{many} the survey sets no upper limit, and the estimate may be far too low. Report "
            "the lower end of the interval, and test more pools, of a smaller size.",
        )
    chance, against, _ = likelihood.chances(np.array(min(max(likeliest, 1e-300), 1e3)))
    counts, pools = positive.astype(int), tested.astype(int)
    tails = np.minimum(bdtr(counts, pools, chance), bdtr(pools - counts, pools, against))
    if tails[worst := tails.argmin()] * len(tails) < _UNLIKELY:
        yield check(
            "survey_does_not_fit",
            f"{counts[worst]} of the {pools[worst]} pools of {likelihood.sizes[worst]:.0f} were "
            f"positive, where about {chance[worst] * pools[worst]:.3g} were expected. Check the "
            "sensitivity and the specificity, and whether all pools came from one population. "
            "The interval may be too narrow.",
        )
