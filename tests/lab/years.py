"""Simulated runs of 96 tubes, one a day, as a summary sees them."""

from app.engine.design import Design
from app.lab.monitoring.figures import RunFigures
from app.lab.monitoring.findings import DAY, findings_of
from app.lab.protocol import Protocol
from app.lab.rules import Rules

TUBES, SHOWN_DAYS = 96, 90


def protocol_at(pool_size=8, **prevalences):
    rules = {
        "targets": {
            t: {"assay": {"kind": "qpcr"}, "prevalence": p} for t, p in prevalences.items()
        },
        "controls": [{"name": "POS", "well": "H12", "expect": "positive"}],
    }
    pools = [list(range(first, first + pool_size)) for first in range(0, TUBES, pool_size)]
    return Protocol.of(Rules.model_validate(rules), Design.from_pools(pools))


def days(random, count, after=(), ct=24.0, tests=30, **prevalences):
    """The runs of `after`, and then so many more. The control's Ct scatters by 0.3."""
    runs = list(after)
    for day in range(len(runs), len(runs) + count):
        positives = {target: int(random.binomial(TUBES, p)) for target, p in prevalences.items()}
        calls = {target: [found, TUBES - found, 0] for target, found in positives.items()}
        controls = {"POS": {target: [random.normal(ct, 0.3)] for target in prevalences}}
        runs.append(RunFigures(day * DAY, "id", "complete", TUBES, tests, 0, calls, controls))
    return runs


def found(protocol, runs):
    return list(findings_of(protocol, None, runs[-SHOWN_DAYS:]))


def days_with_findings(random, prevalence):
    """In a steady year, for someone who looks every day."""
    protocol, year = protocol_at(A=prevalence), days(random, 365, A=prevalence)
    return sum(bool(found(protocol, year[: day + 1])) for day in range(365))


def notices_tripling(random, prevalence):
    """Whether the finding is there after a week."""
    runs = days(random, 7, days(random, 60, A=prevalence), A=3 * prevalence)
    return "positivity_moved" in [each.code for each in found(protocol_at(A=prevalence), runs)]
