"""What a protocol remembers of its plan, and the request for a new one."""

from typing import Any, Self

import numpy as np
from pydantic import BaseModel, Field, JsonValue, ValidationError

from app.engine.planner import PlanSpec
from app.lab.protocol import Protocol

PlanRequest = dict[str, JsonValue]

_PREVALENCES = 0.001, 0.9  # beyond these, a plan would be slow and no different


class PlanBasis(BaseModel):
    """It is no part of a protocol's id."""

    id: str
    request: PlanRequest = Field(description="What the plan was asked, without its labels.")
    expected_tests: dict[int, float] = Field(description="For a run, by its number of samples.")

    @classmethod
    def of(
        cls,
        plan_id: str,
        spec: dict[str, Any],
        result: dict[str, Any],
        scheme: str | None,
        confidence: float | None = None,
    ) -> Self:
        chosen = {each["scheme"]: each for each in result.get("alternatives", ())}.get(
            scheme, result
        )
        chosen = chosen | step_of(result, scheme, confidence)
        full = chosen.get("expected_tests") or chosen["n_pools"] + chosen["expected_retests"]
        is_own_choice = scheme in (None, result.get("scheme"))
        sizes = (result.get("sizes") or ()) if is_own_choice else ()
        tests = {size["n_items"]: size["expected_tests"] for size in sizes}
        request = {name: value for name, value in spec.items() if name != "items"}
        return cls(id=plan_id, request=request, expected_tests={spec["n_items"]: full} | tests)

    def tests_for(self, samples: int) -> float:
        """Beyond the sizes that were planned, the nearest one's tests per sample apply."""
        sizes = sorted(self.expected_tests)
        nearest = min(max(samples, sizes[0]), sizes[-1])
        tests = np.interp(nearest, sizes, [self.expected_tests[size] for size in sizes])
        return float(tests) * samples / nearest


def step_of(result: dict[str, Any], scheme: str | None, confidence: float | None) -> dict[str, Any]:
    """The figures of the plan's `more_sensitivity` that are for this choice, if there are any.

    They are for a full rack, so they do not describe a protocol for a range of sizes.
    """
    steps = () if result.get("sizing") else result.get("more_sensitivity", ())
    choice = scheme or result.get("scheme"), confidence
    return next((step for step in steps if (step["scheme"], step["confidence"]) == choice), {})


def new_plan(
    protocol: Protocol, plan: PlanBasis | None, prevalences: dict[str, float]
) -> PlanRequest | None:
    """The protocol's own plan again, for the commonest target. None if it cannot be planned."""
    rules, target = protocol.rules, max(prevalences, key=prevalences.__getitem__)
    request: dict[str, Any] = {
        "n_items": rules.sizing.most_items if rules.sizing else protocol.design.n_items,
        "rounds": max(rules.rounds, 2),
        **({"min_items": 1, "max_pool_size": rules.sizing.max_pool_size} if rules.sizing else {}),
        **(plan.request if plan else {}),
        "assay": rules.targets[target].assay.model_dump(mode="json"),
        "prevalence": float(f"{np.clip(prevalences[target], *_PREVALENCES):.2g}"),
    }
    if request["rounds"] > 1:
        request["confirm_positives"] = rules.confirm_positives
        if "clearing" in request or rules.clearing != "probability":
            request["clearing"] = rules.clearing
    try:
        PlanSpec.model_validate(request)
    except ValidationError:
        return None
    return request
