"""Health, readiness, metrics, and whose key is in use."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from pydantic import BaseModel, Field

from app.api.caller import current_caller
from app.api.service import Service, ServiceDep
from app.engine import ENGINE_VERSION
from app.engine.core.kernel_cache import cache_fault
from app.errors import Unavailable
from app.roles import Role
from app.store.connection import StorageError

router = APIRouter(tags=["Status"])


class Kernels(BaseModel):
    """The kernels are loaded in groups. A request waits only for those that it needs."""

    ready: int
    total: int


class Health(BaseModel):
    status: Literal["ok"]
    key_required: bool = Field(description="Whether `/v1` and `/metrics` need a key.")
    kernels: Kernels


class Readiness(BaseModel):
    status: Literal["ready"]
    workers: int = Field(description="Live workers of this engine version.")
    engine_version: int
    warnings: list[str] = Field(description="What needs an operator, though plates are decoded.")


class Me(BaseModel):
    name: str | None = Field(description="Null unless the key is one of `QGT_NAMED_KEYS`.")
    role: Role = Field(description="A key of `QGT_API_KEYS`, or a service with none, is `admin`.")


@router.head("/health", include_in_schema=False)
@router.get("/health", summary="Is the process alive?")
async def health(request: Request) -> Health:
    service: Service = request.app.state.service
    kernels = Kernels(ready=service.kernels.ready, total=service.kernels.total)
    return Health(status="ok", key_required=service.settings.key_required, kernels=kernels)


@router.head("/ready", include_in_schema=False)
@router.get("/ready", summary="Can it take work?")
async def ready(service: ServiceDep) -> Readiness:
    """200 once the kernels are compiled and Redis answers. A 503 names what is wrong."""
    service.wait_for_kernels(0)
    try:
        workers = await service.run(service.store.workers.count)
    except StorageError:
        if service.storage_space.has_no_disk():
            detail = "Redis cannot run, since its disk is full: free space on it"
            raise Unavailable(detail, code="storage_full") from None
        raise
    warnings = [service.storage_space.shortage] if service.storage_space.shortage else []
    if not workers:
        warnings.append("no worker is ready, so jobs wait: if that lasts, see the workers' logs")
    if fault := cache_fault():
        warnings.append(f"kernels cannot be cached ({fault}), so every start compiles them")
    return Readiness(
        status="ready", workers=workers, engine_version=ENGINE_VERSION, warnings=warnings
    )


@router.get("/metrics", response_class=PlainTextResponse, summary="Prometheus metrics")
async def metrics(service: ServiceDep) -> Response:
    return Response(await service.run(service.metrics.render), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@router.get("/v1/me", summary="Whose key is this?")
async def read_me() -> Me:
    """Each route's `x-least-role` is the lowest role that may call it."""
    caller = current_caller()
    return Me(name=caller.name, role=caller.role)
