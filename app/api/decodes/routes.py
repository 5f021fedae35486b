"""Decoding one plate, or many of one design."""

from collections.abc import Callable, Coroutine, Sequence
from dataclasses import fields
from typing import Annotated, Any, get_type_hints

import fastapi
from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from pydantic import Field, StrictBool, StrictStr, ValidationError
from pydantic_core import to_json

from app.api import examples
from app.api.bodies.fields import (
    AS_LIST,
    AS_OBJECT,
    BY_SHAPE,
    FAIL_FAST,
    Body,
    DecoderInput,
    PoolResultInput,
)
from app.api.bodies.json_route import JsonRoute
from app.api.decodes.answers import QUEUED, BatchAnswer, DecodeAnswer
from app.api.decodes.placement import decode_or_queue
from app.api.designs.request import DesignInput
from app.api.service import Service
from app.engine.answer import DecodeOptions, FollowUp, Outcomes
from app.engine.assays import Assay, CountAssay
from app.engine.core.options import CLEARING, MOST_ROUNDS, Clearing, Integer, Probability, Real
from app.engine.decoders import Auto


class _BodyOnly(APIRoute):
    """For an endpoint that takes a `body` and the `request`, and gives a `Response`.

    FastAPI's search for other parameters takes as long as a small plate. It still words refusals.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        general, model = super().get_route_handler(), get_type_hints(self.endpoint)["body"]

        async def handle(request: Request) -> Response:
            try:
                body = model.model_validate(await request.json())
            except ValidationError:
                return await general(request)
            response: Response = await self.endpoint(body, request)
            return response

        return handle


class _DecodeRoute(JsonRoute, _BodyOnly):
    pass


router = APIRouter(prefix="/v1/decode", tags=["Decode"], route_class=_DecodeRoute)

_OPTIONS = [field.name for field in fields(DecodeOptions)]
_Plate = Annotated[
    Annotated[list[PoolResultInput], FAIL_FAST, AS_LIST]
    | Annotated[dict[str, PoolResultInput], FAIL_FAST, AS_OBJECT],
    BY_SHAPE,
]
_Priors = Annotated[
    Annotated[list[Probability | None], FAIL_FAST, AS_LIST]
    | Annotated[dict[str, Probability | None], FAIL_FAST, AS_OBJECT],
    BY_SHAPE,
]


class FollowUpInput(Body):
    items: Annotated[list[Integer | StrictStr], FAIL_FAST] = Field(
        min_length=1, description="The samples that the test held, by label or by index."
    )
    outcome: PoolResultInput = Field(description="Null is no result. A list holds repeats.")


class _Decoding(Body):
    design: DesignInput
    prevalence: Probability | None = Field(
        default=None, description="The chance that a sample is positive. Estimated if left out."
    )
    priors: _Priors | None = Field(
        default=None,
        description="That chance for each sample, in order or by label. Samples left out take the "
        "prevalence. 0 and 1 are for samples whose state is known for certain.",
    )
    assay: Assay = CountAssay()
    decoder: DecoderInput = Field(default=Auto(), description="A name, or a name with options.")
    confidence: Real = Field(
        default=0.99,
        ge=0.5,
        le=1,
        description="A sample whose call is less probable than this is retested.",
    )
    retests: _Plate | None = Field(
        default=None,
        description="The results of samples tested alone, by label, or in sample order with "
        "`null` for the rest. They are also evidence about the other samples. For one plate only.",
    )
    confirm_positives: StrictBool = Field(
        default=False, description="A positive that was not tested alone goes on the retest list."
    )
    clearing: Clearing = Field(default="probability", description=CLEARING)
    follow_ups: Annotated[list[FollowUpInput], FAIL_FAST] | None = Field(
        default=None,
        description="Every test so far after the first round, pooled or alone. One that holds one "
        "sample is the same as an entry of `retests`. For one plate only.",
    )
    rounds_left: Integer = Field(
        default=1,
        ge=1,
        le=MOST_ROUNDS - 1,
        description="The rounds that remain, counting the one that `next_tests` asks for. In the "
        "last, samples are tested alone. Before it, they may be pooled again.",
    )

    def answer(self, service: Service, plates: Sequence[Outcomes], *, batch: bool) -> Response:
        """Blocks. All of it is done in one visit to a thread, which matters for small plates."""
        design = self.design.resolve(service)
        given = {name: getattr(self, name) for name in _OPTIONS}
        if self.follow_ups:
            pairs = design.n_pairs + sum(len(test.items) for test in self.follow_ups)
            service.settings.check("max_pairs", pairs, "sample-pool pairs, with the follow-ups")
            given["follow_ups"] = [FollowUp(test.items, test.outcome) for test in self.follow_ups]
        options = DecodeOptions(**given)
        answers = decode_or_queue(service, design, plates, options, batch, self.design.warnings)
        if isinstance(answers, Response):
            return answers
        body = b",".join(to_json(answer.to_json(design)) for answer in answers)
        return Response(
            b'{"results":[%b]}' % body if batch else body, media_type="application/json"
        )


class DecodeRequest(_Decoding):
    outcomes: _Plate = Field(
        description="Every pool's result, in order or by label. Null is no result, never a "
        "negative. A list holds repeated tests of one pool."
    )


class BatchRequest(_Decoding):
    plates: Annotated[list[_Plate], FAIL_FAST] = Field(
        min_length=1, description="Each plate's results, as for one plate."
    )


@router.post("", response_model=DecodeAnswer, responses=QUEUED, summary="Decode a plate")
async def decode_one(
    body: Annotated[DecodeRequest, fastapi.Body(openapi_examples=examples.DECODES)],
    request: Request,
) -> Response:
    """Says which samples are positive, how sure that is, and what to retest.

    Up to 200,000 sample-pool pairs in pools of up to 64, the answer always comes at once. Nothing
    is then stored, and unless the design is given by `id`, Redis is not needed.
    """
    service: Service = request.app.state.service
    return await service.run(lambda: body.answer(service, [body.outcomes], batch=False))


@router.post("/batch", response_model=BatchAnswer, responses=QUEUED, summary="Decode many plates")
async def decode_many(
    body: Annotated[BatchRequest, fastapi.Body(openapi_examples=examples.BATCHES)],
    request: Request,
) -> Response:
    """Plates of one design. Each has its own status, so an inconsistent one spoils no other."""
    service: Service = request.app.state.service
    return await service.run(lambda: body.answer(service, body.plates, batch=True))
