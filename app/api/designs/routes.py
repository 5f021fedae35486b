"""Stored designs."""

import io
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Self

from fastapi import APIRouter, Body, Path, Response
from pydantic import BaseModel, Field
from pydantic_core import to_json

from app.api import examples
from app.api.bodies.json_route import JsonRoute
from app.api.bodies.paging import Page, Paging
from app.api.designs.request import NamedDesignInput
from app.api.service import Service, ServiceDep
from app.engine.design import Design
from app.engine.families.quality import assess
from app.kernels.needs import FOR_A_DESIGN
from app.store.designs import DesignRecord

router = APIRouter(prefix="/v1/designs", tags=["Designs"], route_class=JsonRoute)

DesignId = Annotated[
    str,
    Path(
        description="A stored design's id, or `example` for a built-in one of eight samples.",
        openapi_examples={"built-in": {"value": examples.DESIGN_ID}},
    ),
]


class DesignSummary(BaseModel):
    id: str = Field(description="A hash of the pools and labels.")
    name: str | None
    created_at: datetime
    n_items: int
    n_pools: int
    rate: float = Field(description="The number of pools over the number of samples.")
    four_cycles: int = Field(description="How often two samples share two pools.")
    warnings: list[str] = Field(description="Weaknesses that will cause retests or errors.")

    @classmethod
    def of(cls, record: DesignRecord) -> Self:
        return cls(**asdict(record), rate=record.n_pools / record.n_items)


class StoredDesign(DesignSummary):
    pools: list[list[int]] = Field(description="Each pool's samples, as indexes from 0.")
    items: list[str] | None
    pool_labels: list[str] | None


def _in_full(record: DesignRecord, design: Design, status: int = 200, **more: object) -> Response:
    """A `StoredDesign`, written pool by pool: as lists of integers it is ten times the size."""
    labels = {"items": design.items, "pool_labels": design.pool_labels}
    out = io.BytesIO()
    out.write(to_json(dict(DesignSummary.of(record)) | labels | more)[:-1] + b',"pools":[')
    for index, (start, stop) in enumerate(pairwise(design.pool_start)):
        out.write(b"," * bool(index) + to_json(design.pool_items[start:stop].tolist()))
    out.write(b"]}")
    return Response(out.getvalue(), status, media_type="application/json")


def store_design(
    service: Service,
    design: Design,
    name: str | None,
    warnings: Sequence[str] = (),
    recipe_warnings: Sequence[str] = (),
    **more: object,
) -> Response:
    """Blocks. Answers with the design, led by these `warnings` and with `more` fields.

    Only the `recipe_warnings` are stored.
    """
    limits = service.settings
    limits.check_design(design.n_items, design.n_pools, design.n_pairs, design.largest_pool)
    service.wait_for_kernels(groups=FOR_A_DESIGN)
    record, created = service.store.designs.put(design, name, recipe_warnings)
    record = replace(record, warnings=[*warnings, *record.warnings])
    response = _in_full(record, design, 201 if created else 200, **more)
    response.headers["Location"] = f"/v1/designs/{record.id}"
    return response


@router.post(
    "",
    status_code=201,
    response_model=StoredDesign,
    summary="Store a design",
    responses={200: {"model": StoredDesign, "description": "It was stored already."}},
)
async def create_design(
    body: Annotated[NamedDesignInput, Body(openapi_examples=examples.DESIGNS)],
    service: ServiceDep,
) -> Response:
    """The design is kept until it is deleted. The same pools and labels give the same id."""
    return await service.run(
        lambda: store_design(service, body.resolve(service), body.name, (), body.warnings)
    )


@router.get("", summary="List stored designs")
async def list_designs(paging: Paging, service: ServiceDep) -> Page[DesignSummary]:
    """Newest first, without their pools."""
    designs = service.store.designs
    records, total = await service.run(lambda: designs.page(paging.offset, paging.limit))
    return Page[DesignSummary].of([DesignSummary.of(r) for r in records], total, paging)


@router.get("/{design_id}", response_model=StoredDesign, summary="Read a design")
async def read_design(design_id: DesignId, service: ServiceDep) -> Response:
    def read() -> Response:
        design = service.design(design_id)
        if design is not examples.DESIGN:
            return _in_full(service.store.designs.record(design_id), design)
        service.wait_for_kernels(groups=FOR_A_DESIGN)
        sizes, never = (design.n_items, design.n_pools), datetime.fromtimestamp(0, UTC)
        return _in_full(DesignRecord(design_id, "Example", never, *sizes, *assess(design)), design)

    return await service.run(read)


@router.delete("/{design_id}", status_code=204, summary="Delete a design")
async def delete_design(design_id: str, service: ServiceDep) -> None:
    """Jobs that were given the design hold a copy, and are not disturbed."""
    await service.run(lambda: service.store.designs.delete(design_id))
