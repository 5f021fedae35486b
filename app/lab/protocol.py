"""A protocol: its rules, its own copy of the design, and the well of every pool."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from app.engine.design import Design
from app.engine.families.quality import mistakes
from app.engine.planner.sizing import design_for
from app.errors import InvalidInput, quote
from app.files.cells.wells import Layout, PlateSize, lay_out, named_wells, parse_well
from app.files.picklists import item_layout, lay_out_around
from app.jobs import fingerprint
from app.lab.record import Tube
from app.lab.rules import Rules

_ASSUMED = 0.02  # the prevalence that a tube's own risk is set against, if the protocol has none


@dataclass(frozen=True)
class Protocol:
    """Build one with `of`, which checks it."""

    id: str
    rules: Rules
    design: Design
    pools: Layout

    @classmethod
    def of(cls, rules: Rules, design: Design) -> Self:
        rules.reading_with({})  # refuses two internal controls
        layout, pools = rules.layout, _pool_layout(rules, design)
        rack = item_layout(design, layout.source_plate or layout.plate, layout.well_order)
        sizes = {"plate": pools.size, "source_plate": rack.size}
        rules = rules.model_copy(update={"layout": layout.model_copy(update=sizes)})
        # Without the defaults, so that an option that a later release adds changes no id.
        content = rules.model_dump(mode="json", exclude_defaults=True)
        kinds = {name: target.assay.kind for name, target in rules.targets.items()}
        protocol = cls(fingerprint(design.id, content, kinds), rules, design, pools)
        for control in rules.controls:
            if control.name in protocol.pool_labels:
                raise _invalid(f"{quote(control.name)} is also the name of a pool")
        return protocol

    def for_tubes(self, tubes: Sequence[Tube]) -> Self:
        """The copy that a run keeps. With a `sizing`, its design is made for these tubes."""
        if self.rules.sizing is None:
            return self
        design, confidence = sized_design(self.rules, [tube.priors for tube in tubes])
        rules = self.rules.model_copy(update={"confidence": confidence})
        return replace(self, rules=rules, design=design, pools=_pool_layout(rules, design))

    @cached_property
    def pool_labels(self) -> tuple[str, ...]:
        numbered = (f"P{pool + 1}" for pool in range(self.design.n_pools))
        return self.design.pool_labels or tuple(numbered)

    @cached_property
    def racks(self) -> Layout:
        """The position of each of the design's items."""
        layout = self.rules.layout
        return item_layout(self.design, layout.source_plate, layout.well_order)


def sized_design(rules: Rules, priors: Sequence[Mapping[str, float]]) -> tuple[Design, float]:
    """For tubes with these risks by target. A tube's risk is that of its likeliest target."""
    assert rules.sizing
    usual = {name: target.prevalence or _ASSUMED for name, target in rules.targets.items()}
    risks = np.array([max((usual | dict(own)).values()) for own in priors])
    return design_for(rules.sizing, len(priors), max(usual.values()), risks)


def weaknesses(protocol: Protocol) -> list[str]:
    rules = protocol.rules
    warnings = [] if rules.sizing else mistakes(protocol.design)
    if rules.reads_cts and not rules.must_amplify:
        blind = (
            "With no internal control and no positive control, a failed plate looks like a "
            "negative one. An export in which nothing amplified will give no calls."
        )
        return [*warnings, blind]
    return warnings


def around_controls(count: int, size: PlateSize, rules: Rules) -> Layout:
    """Plates filled in order, with the controls' wells left free on each."""
    reserved = [well for control in rules.controls if (well := parse_well(control.well))]
    return lay_out_around(count, reserved, size, rules.layout.well_order)


def _pool_layout(rules: Rules, design: Design) -> Layout:
    order, taken = rules.layout.well_order, {control.well: control for control in rules.controls}
    plain = lay_out(design.n_pools, design.pool_labels, rules.layout.plate, order)
    if beyond := taken.keys() - {str(plain.size.well(at, order)) for at in range(plain.size)}:
        raise _invalid(f"well {min(beyond)} is not on a plate of {plain.size} (layout.plate)")
    if [spot.well for spot in plain.spots] != named_wells(design.pool_labels):
        return around_controls(design.n_pools, plain.size, rules)
    for spot in plain.spots:
        if control := taken.get(str(spot.well)):
            raise _invalid(
                f"{quote(control.name)} is in well {spot.well}, which the design names as a pool"
            )
    return plain


def _invalid(detail: str) -> InvalidInput:
    return InvalidInput(f"controls: {detail}", code="invalid_protocol")
