"""A plan's result in plain words."""

from app.engine.planner.report import Alternative, Performance, Size, TwoRoundReport
from app.engine.planner.spec import PlanSpec
from app.engine.recipe import Recipe


def summarise(
    spec: PlanSpec, outcome: str, recipe: Recipe, record: Performance, dorfman: float
) -> str:
    design = (
        f"{recipe.pool_count} pools of up to {recipe.largest_pool} samples, "
        f"with each sample in {recipe.pools_per_item}"
    )
    if recipe.family == "coupled":
        design += f", in a chain of {recipe.item_blocks} blocks"
    advice = ""
    if dorfman < (recipe.pool_count if outcome == "pooled" else spec.n_items):
        advice = " If you can retest, a plan in two rounds should need fewer tests."
    wrong = (
        f"{_percent(record.failure_rate)} of simulated plates had a wrong call "
        f"(at most {_percent(record.failure_interval[1])})"
    )
    if outcome == "pooled":
        return (
            f"Use {design}. {wrong}, with {record.expected_retests:.2g} retests a plate. Dorfman's "
            f"two stages need about {dorfman:.0f} tests, and testing alone needs {spec.n_items}."
            + advice
        )
    target = _percent(spec.failure_target)
    if outcome == "individual":
        return (
            f"Nothing beats testing each sample alone: within these limits, no design with fewer "
            f"than {spec.n_items} pools keeps wrong plates under {target}.{advice}"
        )
    nearest = "testing each sample alone" if recipe.pool_count == spec.n_items else design
    return (
        f"No design within these limits keeps wrong plates under {target}, and nor does testing "
        f"each sample alone. The nearest is {nearest}: {wrong}. Allow a higher failure rate or "
        f"more pools per sample, or use a more accurate assay.{advice}"
    )


def summarise_two_rounds(spec: PlanSpec, plan: TwoRoundReport) -> str:
    by_scheme = {each.scheme: each for each in plan.alternatives}
    alone, wanted = by_scheme["individual"], spec.min_sensitivity or 0.0
    sentences = []
    if alone.sensitivity < wanted:
        sentences.append(
            f"Not even single testing reaches a sensitivity of {100 * wanted:g}%: it finds "
            f"{_share(alone.sensitivity)} of the positives."
        )
    opening = {
        "pooled": "Use",
        "individual": "No pooling saves tests at these targets, so use",
        "unreachable": "Nothing within the limits meets both targets. The best to be had is",
    }[plan.outcome]
    sentences.append(
        f"{opening} {_design(plan)}, decoded with a confidence of {100 * plan.confidence:g}%. "
        f"That takes {plan.expected_tests:.1f} tests for {_counted(spec.n_items, 'sample')}, "
        f"{plan.expected_retests:.1f} of them after the first round, in {plan.mean_rounds:.1f} "
        f"rounds on average. It finds {_share(plan.sensitivity)} of the positives, with "
        f"{plan.false_positives:.2g} false positives a plate."
    )
    if plan.rounds < spec.rounds and plan.scheme != "individual":
        sentences.append(f"More than {plan.rounds} rounds save no tests, so the plan has no more.")
    if plan.sizes:
        sentences.append(_range(plan.sizes))
    if (dorfman := by_scheme.get("dorfman")) and plan.scheme != "dorfman":
        sentences.append(
            f"Dorfman's pools take {dorfman.expected_tests:.1f} tests and find "
            f"{_share(dorfman.sensitivity)}."
        )
    if by_hand := by_scheme.get("three_stage"):
        sentences.append(
            f"Three stages by hand take {by_hand.expected_tests:.1f} tests and find "
            f"{_share(by_hand.sensitivity)}."
        )
    if (plain := plan.without_checks) and plan.scheme != "individual":
        sentences.append(
            f"Without confirming positives and requiring a negative test, a plan takes "
            f"{plain.expected_tests:.1f} tests."
        )
    if plan.dilution and plan.dilution.lost and plan.scheme != "individual":
        sentences.append(
            f"Dilution and failed wells lose {_share(plan.dilution.lost)} of the positives that "
            f"single testing finds, and most of those have a Ct past {plan.dilution.past_ct}."
        )
    if twice := plan.at_twice_prevalence:
        sentences.append(
            f"At twice the prevalence it takes {twice.expected_tests:.1f} tests and finds "
            f"{_share(twice.sensitivity)}."
        )
    return " ".join(sentences)


def _range(sizes: list[Size]) -> str:
    text = "Each run gets pools for the samples that it has"
    if (middle := sizes[len(sizes) // 2]) is not sizes[-1]:
        text += f": {middle.n_items} samples take {middle.expected_tests:.1f} tests"
    if short := [str(size.n_items) for size in sizes[:-1] if not size.meets_target]:
        text += f". These sizes of run miss the targets: {', '.join(short)}"
    return text + "."


def _design(plan: Alternative) -> str:
    pools = f"{_counted(plan.n_pools, 'pool')} of up to {plan.pool_size} samples"
    return {
        "individual": "single testing",
        "dorfman": f"Dorfman's scheme, with {pools}",
        "array": f"arrays of {plan.generate.rows} by {plan.generate.columns}, in {pools}",
        "optimized": f"{pools}, with each sample in {plan.pools_per_item}",
    }[plan.scheme]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _share(share: float) -> str:
    return f"{100 * share:.1f}%"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
