"""The comparisons of a plan with follow-up rounds, as text."""

from typing import Any

_HEADINGS = ("Confidence", "Tests", "Sensitivity", "Specificity", "Mean rounds", "All transfers")
_POOL_HEADINGS = (*_HEADINGS, "Pools", "Transfers", "")

Row = dict[str, Any]


def side_by_side(plan: Row) -> str:
    schemes = [
        (each["scheme"], *_with_pools(each, "recommended" * (each["scheme"] == plan["scheme"])))
        for each in plan["alternatives"]
    ]
    text = _table("", ("Scheme", *_POOL_HEADINGS), schemes)
    sizes = [(str(size["n_items"]), *_with_pools(size)) for size in plan.get("sizes", ())]
    text += _table("By the number of samples:\n", ("Samples", *_POOL_HEADINGS), sizes)
    if others := plan.get("other_rounds"):
        rounds = [
            (str(each["rounds"]), *_with_pools(each, "this plan" * (each is plan)))
            for each in sorted([plan, *others], key=lambda each: each["rounds"])
        ]
        text += _table("With a round fewer or more:\n", ("Rounds", *_POOL_HEADINGS), rounds)
    if plain := plan.get("without_checks"):
        checks = [("with", *_with_pools(plan, "this plan")), ("without", *_with_pools(plain))]
        title = "What --confirm-positives and --clearing cost:\n"
        text += _table(title, ("Checks", *_POOL_HEADINGS), checks)
    steps = [(step["scheme"], *_figures(step)) for step in plan["more_sensitivity"]]
    return text + _table("What more sensitivity costs:\n", ("Scheme", *_HEADINGS), steps)


def _with_pools(row: Row, remark: str = "") -> tuple[str, ...]:
    if stages := row.get("stages"):
        remark = "by hand: pools of {}, {} and {}".format(*stages)
    if not row["meets_target"]:
        remark = f"{remark}; misses the target" if stages else "misses the target"
    return *_figures(row), str(row["n_pools"]), str(row["transfers"]), remark


def _figures(row: Row) -> tuple[str, ...]:
    forms = {
        "confidence": "g",
        "expected_tests": ".1f",
        "sensitivity": ".1%",
        "specificity": ".2%",
        "mean_rounds": ".1f",
        "expected_transfers": ".0f",
    }
    return tuple("-" if row.get(k) is None else format(row[k], f) for k, f in forms.items())


def _table(title: str, headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    if not rows:
        return ""
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (headings, *rows))
    return f"\n{title}" + "\n".join(lines) + "\n"
