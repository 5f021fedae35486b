"""How often a summary's findings are false, and how soon they are right, on simulated years.

python -m benchmarks.monitoring
"""

import numpy as np

from tests.lab.years import days, days_with_findings, found, notices_tripling, protocol_at

_YEARS, _WEEKS = 40, 1000


def report() -> None:
    random = np.random.default_rng(1)
    for prevalence in (0.005, 0.01, 0.02, 0.05):
        false = [days_with_findings(random, prevalence) for _ in range(_YEARS)]
        noticed = np.mean([notices_tripling(random, prevalence) for _ in range(_WEEKS)])
        print(
            f"At {prevalence:.1%}: a steady year has a finding on {np.mean(false):.1f} days (at "
            f"most {max(false)}), and a tripling shows after a week in {noticed:.1%} of trials"
        )
    protocol = protocol_at(A=0.02)
    for shift in (1, 1.5):
        trials = (days(random, 5, days(random, 30, A=0.02), 24 + shift, A=0.02) for _ in range(500))
        share = np.mean([any(f.control for f in found(protocol, runs)) for runs in trials])
        print(f"A control's step of {shift} cycles shows after five runs in {share:.0%} of trials")


if __name__ == "__main__":
    report()
