"""Puts the application together."""

from functools import cache
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.api.request_processes.handover import Handover
from app.api.request_processes.pool import RequestProcesses
from app.api.resources import ROUTERS
from app.api.server import openapi
from app.api.server.gate import Gate
from app.api.server.idempotency import Idempotency
from app.api.server.prefix import Prefix
from app.api.server.problems import handle_errors
from app.api.service import Service


def create_app(service: Service, request_processes: RequestProcesses | None = None) -> FastAPI:
    """The routes within their middleware, of which the last added is the first to see a request."""
    app = bare_app(service)
    if request_processes:
        app.add_middleware(Handover, service=service, request_processes=request_processes)
    app.add_middleware(Idempotency, service=service)
    app.add_middleware(Gate, service=service)
    app.add_middleware(Prefix, prefix=service.settings.root_path)
    return app


def bare_app(service: Service) -> FastAPI:
    """The routes alone, as a request process runs them."""
    app: FastAPI = FastAPIOffline(
        title="qgt",
        summary="A decoder, planner and simulator for pooled tests",
        description=openapi.DESCRIPTION,
        version=version("qgt"),
        openapi_tags=openapi.TAGS,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"defaultModelsExpandDepth": 0, "validatorUrl": None},
        # FastAPI's telemetry would export validation errors, which quote labels and outcomes.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.service = service
    for router in ROUTERS:
        app.include_router(router)
    handle_errors(app)

    plain_schema, key_required = app.openapi, service.settings.key_required
    app.openapi = cache(lambda: openapi.complete(plain_schema(), key_required=key_required))  # type: ignore[method-assign]
    return app
