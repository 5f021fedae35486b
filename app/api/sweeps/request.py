"""A sweep as a request gives it, and the job that it stands for."""

from collections import Counter
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    StrictBool,
    TypeAdapter,
    create_model,
    model_validator,
)

from app.api.bodies.fields import FAIL_FAST, Body, check_decoder, name_as_object
from app.api.designs.request import NamedDesignInput, check_recipe
from app.api.service import Service
from app.engine.assays import Assay, CountAssay
from app.engine.core.options import Clearing, Integer, Name, Real, Rounds, Seed, options_of_rounds
from app.engine.decoders import DECODERS, Decoder, check_pairing
from app.engine.recipe import Recipe
from app.engine.simulate import SecondRound
from app.errors import QgtError, quote
from app.files.parameters.flat import DecoderName
from app.jobs.sweep import SweepSpec, SweptDesign
from app.store.formats import dump_design


class _Label(BaseModel, frozen=True):
    label: Name | None = Field(default=None, description="Tells two decoders of one name apart.")


_LABELLED = {
    name: create_model(f"Swept{model.__name__}", __base__=(model, _Label), __doc__=model.__doc__)
    for name, model in DECODERS.items()
}
if TYPE_CHECKING:
    _Swept = Any
else:
    _Swept = Annotated[reduce(or_, _LABELLED.values()), Field(discriminator="name")]
_SweptInput = Annotated[
    _Swept, BeforeValidator(name_as_object, json_schema_input_type=DecoderName | _Swept)
]
_Rate = Annotated[Real, Field(gt=0, lt=1)]
_AS_GIVEN = ("prevalences", "assay", "max_trials", "target_failures", "target_misdetection", "seed")
_DECODER: TypeAdapter[Decoder] = TypeAdapter(Decoder)


class SweepRequest(Body):
    """Every design is run with every decoder at every prevalence, and each of those is a point."""

    designs: Annotated[list[NamedDesignInput], FAIL_FAST] = Field(min_length=1)
    prevalences: Annotated[list[_Rate], FAIL_FAST] = Field(min_length=1)
    decoders: Annotated[list[_SweptInput], FAIL_FAST] = Field(
        default=[_LABELLED["auto"]()], min_length=1, description="All of them see the same trials."
    )
    assay: Assay = CountAssay()
    max_trials: Integer = Field(default=100_000, ge=1, description="A point stops here exactly.")
    target_failures: Annotated[Integer, Field(ge=1, lt=2**63)] | None = Field(
        default=100, description="A point stops soon after this many wrong trials. Null: never."
    )
    target_misdetection: _Rate = Field(default=0.001, description="The level for `crossings`.")
    seed: Seed = 0
    rounds: Rounds = Field(
        default=1,
        description="With 2 or more, each plate is worked as a run is, until every sample has a "
        "call. The last round tests samples alone, and those before it may pool them again.",
    )
    confidence: Annotated[Real, Field(ge=0.5, le=1)] | None = Field(
        default=None, description="With follow-up rounds only: as in a decode. Default: 0.99."
    )
    confirm_positives: StrictBool | None = Field(
        default=None, description="With follow-up rounds only: as in a decode. Default: false."
    )
    clearing: Clearing | None = Field(
        default=None, description="With follow-up rounds only: as in a decode."
    )

    @model_validator(mode="before")
    @classmethod
    def _with_its_rounds_options(cls, given: Any) -> Any:
        later = {"confidence": 0.99, "confirm_positives": False, "clearing": "probability"}
        return options_of_rounds(given, {}, later)

    @model_validator(mode="after")
    def _points_are_distinct(self) -> Self:
        ((prevalence, times),) = Counter(self.prevalences).most_common(1)
        if times > 1:
            raise ValueError(f"prevalences holds {prevalence} twice")
        ((label, times),) = Counter(d.label or d.name for d in self.decoders).most_common(1)
        if times > 1:
            raise ValueError(f"two decoders are called {quote(label)}: give each its own label")
        return self

    def resolve(self, service: Service) -> tuple[SweepSpec, dict[str, str]]:
        """Blocks. Gives the job, and its own copy of each design that it cannot generate."""
        limits = service.settings
        n_points = len(self.designs) * len(self.decoders) * len(self.prevalences)
        limits.check("max_points", n_points, "points")
        limits.check("max_trials", self.max_trials, "trials for one point")
        limits.check("max_sweep_trials", n_points * self.max_trials, "trials in all")
        decoders = {
            d.label or d.name: _DECODER.validate_python(d.model_dump(exclude={"label"}))
            for d in self.decoders
        }
        for decoder in decoders.values():
            check_pairing(decoder, self.assay)
            check_decoder(limits, decoder)
        copies = _Copies(service)
        swept = []
        for index, given in enumerate(self.designs):
            try:
                swept.append(_swept_design(service, given, copies))
            except QgtError as error:
                raise type(error)(f"designs[{index}]: {error.detail}", code=error.code) from None
        second_round = None
        if self.confidence is not None:
            second_round = SecondRound(
                (self.confidence,),
                bool(self.confirm_positives),
                self.clearing or "probability",
                self.rounds,
            )
        spec = SweepSpec(
            designs=_with_distinct_labels([design for design, _ in swept]),
            sources=[source for _, source in swept],
            decoders=decoders,
            second_round=second_round,
            **{name: getattr(self, name) for name in _AS_GIVEN},
        )
        return spec, copies.texts


class _Copies:
    """The designs that a sweep holds. Reading them is all the work that the API does for it."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._stored: dict[str, tuple[str, int, int]] = {}
        self._bytes = 0
        self.texts: dict[str, str] = {}

    def add(self, given: NamedDesignInput) -> tuple[str, int, int]:
        """The copy's name, and its numbers of items and pools."""
        if given.id in self._stored:
            return self._stored[given.id]
        design = given.resolve(self._service)
        text = dump_design(replace(design, items=None, pool_labels=None))
        self.texts[design.structure_id] = text
        self._bytes += len(text)
        self._service.settings.check("max_body_bytes", self._bytes // 2, "bytes of designs")
        self._service.admit_stored(self._bytes)
        facts = design.structure_id, design.n_items, design.n_pools
        if given.id is not None:
            self._stored[given.id] = facts
        return facts


def _swept_design(
    service: Service, given: NamedDesignInput, copies: _Copies
) -> tuple[SweptDesign, Recipe | str]:
    """Labels play no part in a trial, so every recipe is left for the workers to generate."""
    source: Recipe | str
    if recipe := given.generate:
        check_recipe(service.settings, recipe)
        source, n_items, n_pools = recipe, recipe.n_items, recipe.pool_count
        given.labels_for(n_items, n_pools)
    else:
        source, n_items, n_pools = copies.add(given)
    label = f"{n_items} samples in {n_pools} pools"
    if recipe and given.items is None and given.pool_labels is None:
        family = "" if recipe.family == "regular" else f"{recipe.family} "
        label = f"{family}({recipe.pools_per_item},{recipe.largest_pool}), n = {n_items}"
    return SweptDesign(label=given.name or label, n_items=n_items, n_pools=n_pools), source


def _with_distinct_labels(designs: list[SweptDesign]) -> list[SweptDesign]:
    times = Counter(design.label for design in designs)
    for index, design in enumerate(designs):
        if times[design.label] > 1:
            design.label += f" (design {index})"
    return designs
