"""A protocol as a request gives it, in full or from a plan, and the one that it stands for."""

import json
from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from app.api.designs.request import DesignInput
from app.api.service import Service
from app.engine.assays import Assay
from app.engine.core.options import Options
from app.errors import InvalidInput, quote
from app.files.cells.problems import first_fault, listing
from app.kernels.needs import FOR_A_DESIGN
from app.lab.monitoring.planned import step_of
from app.lab.protocol import Protocol, sized_design
from app.lab.rules import MOST_TARGETS, UNNAMED_TARGET, CommonRules, Label, Prevalence, Rules

_PLANNED_RULES = ("confidence", "confirm_positives", "clearing", "rounds")


class TargetInput(Options):
    assay: Assay | None = Field(default=None, description="Needed, unless a plan gives it.")
    prevalence: Prevalence | None = Field(
        default=None, description="Default: the plan's, or else estimated from each run."
    )
    dye: Label | None = Field(default=None, description="Such as FAM, for set-up sheets.")


class ProtocolInput(CommonRules):
    """Give `design` and `targets`, or a `plan`. Other fields override what the plan gives."""

    design: DesignInput | None = Field(
        default=None, description="Its samples are a rack's positions, in well order."
    )
    targets: dict[Label, TargetInput] | None = Field(
        default=None, min_length=1, max_length=MOST_TARGETS, description="As exports name them."
    )
    plan: str | None = Field(
        default=None,
        description="A finished plan's id. It gives the design, the assay, the prevalence, "
        "the name, `confidence`, `confirm_positives`, `clearing`, `rounds` and any `sizing`.",
    )
    scheme: Literal["individual", "dorfman", "array", "optimized", "three_stage"] | None = Field(
        default=None,
        description="One of the plan's `alternatives`, in place of its choice. "
        "`three_stage` is only for comparison, and is refused.",
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(source is not None for source in (self.design, self.plan, self.sizing)) != 1:
            raise ValueError("a protocol takes one of design, plan and sizing")
        if self.plan is None and self.scheme is not None:
            raise ValueError("scheme applies only to a protocol that is made from a plan")
        if self.plan is None and self.targets is None:
            raise ValueError("targets is required")
        return self

    @property
    def stated_confidence(self) -> float | None:
        return self.confidence if "confidence" in self.model_fields_set else None

    def resolve(self, service: Service) -> tuple[Protocol, list[str]]:
        """Blocks. The protocol, and warnings about where it came from."""
        planned = (
            {}
            if self.plan is None
            else _planned(service, self.plan, self.scheme, self.stated_confidence)
        )
        defaults = {name: planned[name] for name in TargetInput.model_fields if name in planned}
        targets = {
            name: defaults | {field: value for field, value in target if value is not None}
            for name, target in (self.targets or {UNNAMED_TARGET: TargetInput()}).items()
        }
        rules: dict[str, Any] = {name: planned[name] for name in _PLANNED_RULES if name in planned}
        if plan_name := " ".join(planned.get("name", "").split())[:100]:
            rules["name"] = plan_name
        rules |= {
            name: getattr(self, name)
            for name in self.model_fields_set & {*CommonRules.model_fields}
        }
        stated = self.reading.internal_control
        if self.internal_control is None and stated and stated.casefold() != "none":
            rules["internal_control"] = {"target": stated}
        try:
            checked = Rules.model_validate(rules | {"targets": targets} | self._sizing(planned))
        except ValidationError as error:
            raise InvalidInput(first_fault(error), code="invalid_protocol") from None
        if checked.sizing:
            service.settings.check("max_run_items", checked.sizing.most_items, "positions")
            service.wait_for_kernels(groups=FOR_A_DESIGN)
            design = sized_design(checked, [{}] * checked.sizing.most_items)[0]
        else:
            design = (self.design or DesignInput(id=planned["design_id"])).resolve(service)
        service.settings.check("max_run_items", design.n_items, "positions")
        service.settings.check("max_run_items", design.n_pools, "pools")
        protocol = Protocol.of(checked, design)
        if planned:
            return protocol, list(_departures(checked, planned))
        return protocol, list(self.design.warnings if self.design else ())

    def _sizing(self, planned: dict[str, Any]) -> dict[str, Any]:
        """Each size has a confidence of its own, unless the request overrides the plan's."""
        if not (sizing := planned.get("sizing")):
            return {}
        if self.stated_confidence not in (None, planned["confidence"]):
            ladder = [rung | {"confidence": self.confidence} for rung in sizing["ladder"]]
            sizing = sizing | {"ladder": ladder}
        return {"sizing": sizing}


def _departures(rules: Rules, planned: dict[str, Any]) -> Iterator[str]:
    if not planned["meets_target"]:
        yield "This design does not meet its plan's target: it only comes nearest."
    changed = [n for n in _PLANNED_RULES if getattr(rules, n) != planned.get(n, getattr(rules, n))]
    if changed:
        yield f"The plan's figures are for another {' and '.join(changed)}, and do not hold."


def _planned(
    service: Service, plan_id: str, scheme: str | None, confidence: float | None
) -> dict[str, Any]:
    """What the plan was asked, overlaid with what it found."""
    record = service.store.jobs.get("plan", plan_id, "spec", "result")
    if record.status != "finished":
        raise _invalid(f"it is {record.status}, and only a finished plan has a design")
    spec, result = (json.loads(record.fields[name]) for name in ("spec", "result"))
    if scheme == "three_stage":
        raise _invalid(
            "three stages are worked by hand, and are shown only for comparison, so no protocol "
            "can run them. For first pools that do not overlap, choose the scheme dorfman"
        )
    step = step_of(result, scheme, confidence)
    if scheme is not None:
        schemes = {each["scheme"]: each for each in result.get("alternatives") or ()}
        if scheme not in schemes:
            has = f"only {listing(schemes)}" if schemes else "since it is of one round"
            raise _invalid(f"it has no scheme {quote(scheme)}, {has}")
        result = schemes[scheme]
    if result["design_id"] is None and not result.get("sizing"):
        raise _invalid(f"it chose no design. {result.get('summary', '')}".strip())
    planned = {name: value for name, value in (spec | result | step).items() if value is not None}
    return planned | {"rounds": max(planned.get("rounds", 1), 2)}  # doubt is always followed up


def _invalid(detail: str) -> InvalidInput:
    return InvalidInput(f"plan: {detail}", code="invalid_protocol")
