"""Stored protocols."""

import json
from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated, Self

from fastapi import APIRouter, Body, Path, Response
from pydantic import BaseModel, Field

from app.api import examples
from app.api.bodies.json_route import JsonRoute
from app.api.bodies.paging import Page, Paging
from app.api.protocols.request import ProtocolInput
from app.api.service import Service, ServiceDep
from app.kernels.needs import FOR_A_DESIGN
from app.lab.monitoring.planned import PlanBasis
from app.lab.positions import position_of
from app.lab.protocol import weaknesses
from app.lab.rules import Rules
from app.store.lab.protocols import ProtocolRecord

router = APIRouter(prefix="/v1/protocols", tags=["Protocols"], route_class=JsonRoute)

ProtocolId = Annotated[
    str,
    Path(
        description="A stored protocol's id, or `example` for a built-in one.",
        openapi_examples={"built-in": {"value": examples.PROTOCOL_ID}},
    ),
]


class ProtocolSummary(Rules):
    id: str = Field(description="A hash of the design and the rules.")
    created_at: datetime
    design_id: str
    n_items: int
    n_pools: int
    warnings: list[str] = Field(description="Weaknesses that will cause retests or errors.")
    plan: PlanBasis | None = Field(default=None, description="The plan that it was made from.")

    @classmethod
    def of(cls, record: ProtocolRecord, **more: object) -> Self:
        protocol, design = record.protocol, record.protocol.design
        facts = {"design_id": design.id, "n_items": design.n_items, "n_pools": design.n_pools}
        stored = {"id": protocol.id, "created_at": record.created_at, "warnings": record.warnings}
        return cls.model_validate(dict(protocol.rules, plan=record.plan) | facts | stored | more)


class ProtocolPool(BaseModel):
    pool: str
    plate: int = Field(description="Counts from 1.")
    well: str
    positions: list[str] = Field(description="The tubes that go into it.")


class StoredProtocol(ProtocolSummary):
    pools: list[ProtocolPool]


def _in_full(record: ProtocolRecord) -> StoredProtocol:
    protocol = record.protocol
    placed = zip(protocol.pool_labels, protocol.pools.spots, protocol.design.pools(), strict=True)
    pools = [
        ProtocolPool(
            pool=label,
            plate=spot.plate,
            well=str(spot.well),
            positions=[position_of(protocol.racks.spots[item]) for item in items],
        )
        for label, spot, items in placed
    ]
    return StoredProtocol.of(record, pools=pools)


def _plan_of(service: Service, body: ProtocolInput) -> PlanBasis | None:
    if body.plan is None:
        return None
    fields = service.store.jobs.get("plan", body.plan, "spec", "result").fields
    return PlanBasis.of(
        body.plan,
        json.loads(fields["spec"]),
        json.loads(fields["result"]),
        body.scheme,
        body.stated_confidence,
    )


def find_protocol(service: Service, protocol_id: str) -> ProtocolRecord:
    """Blocks. A stored protocol, or the built-in example."""
    if protocol_id != examples.PROTOCOL_ID:
        return service.store.protocols.get(protocol_id)
    protocol, _ = ProtocolInput(**examples.PROTOCOLS["qpcr"]["value"]).resolve(service)
    return ProtocolRecord(replace(protocol, id=protocol_id), datetime.fromtimestamp(0, UTC), [])


@router.post(
    "",
    status_code=201,
    summary="Store a protocol",
    responses={200: {"model": StoredProtocol, "description": "It was stored already."}},
)
async def create_protocol(
    body: Annotated[ProtocolInput, Body(openapi_examples=examples.PROTOCOLS)],
    service: ServiceDep,
    response: Response,
) -> StoredProtocol:
    """A protocol never changes, and keeps its own copy of the design.

    The pools fill their plates in order, around the controls' wells.
    """

    def work() -> StoredProtocol:
        protocol, warnings = body.resolve(service)
        service.wait_for_kernels(groups=FOR_A_DESIGN)
        warnings += weaknesses(protocol)
        record, created = service.store.protocols.put(protocol, warnings, _plan_of(service, body))
        response.status_code = 201 if created else 200
        response.headers["Location"] = f"/v1/protocols/{protocol.id}"
        return _in_full(record)

    return await service.run(work)


@router.get("", summary="List protocols")
async def list_protocols(paging: Paging, service: ServiceDep) -> Page[ProtocolSummary]:
    """Newest first, without their pools."""
    protocols = service.store.protocols
    records, total = await service.run(lambda: protocols.page(paging.offset, paging.limit))
    return Page[ProtocolSummary].of([ProtocolSummary.of(r) for r in records], total, paging)


@router.get("/{protocol_id}", summary="Read a protocol")
async def read_protocol(protocol_id: ProtocolId, service: ServiceDep) -> StoredProtocol:
    return await service.run(lambda: _in_full(find_protocol(service, protocol_id)))


@router.delete("/{protocol_id}", status_code=204, summary="Delete a protocol")
async def delete_protocol(protocol_id: str, service: ServiceDep) -> None:
    """Its runs hold a copy, and are not disturbed."""
    await service.run(lambda: service.store.protocols.delete(protocol_id))
