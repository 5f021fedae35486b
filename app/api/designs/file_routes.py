"""Storing a design from a file."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field

from app.api.bodies.fields import Name
from app.api.bodies.uploads import (
    UploadDep,
    file_body,
    is_light,
)
from app.api.designs.routes import StoredDesign, store_design
from app.api.service import ServiceDep
from app.files.designs.read import DesignOptions, DesignReading, read_design

router = APIRouter(prefix="/v1/designs", tags=["Files"])


class ImportQuery(DesignOptions):
    name: Name | None = Field(
        default=None, description="For lists and legends. It does not change the id."
    )


class ImportedDesign(StoredDesign):
    read: DesignReading


@router.post(
    "/import",
    status_code=201,
    response_model=ImportedDesign,
    summary="Store a design from a file",
    responses={200: {"model": ImportedDesign, "description": "It was stored already."}},
    openapi_extra=file_body(
        "CSV, TSV, text, xlsx, xls, ods, alist, MatrixMarket or JSON, under any content type.",
        matrix="pool,S1,S2,S3,S4,S5\nP1,1,1,1,0,0\nP2,1,0,0,1,0\nP3,0,1,0,1,0\nP4,0,0,1,0,1\n",
        pairs="pool,sample\nP1,S1\nP1,S2\nP2,S2\nP2,S3\n",
        members="sample,pools\nS1,P1\nS2,P1;P2\nS3,P2\n",
    ),
)
async def import_design(
    query: Annotated[ImportQuery, Query()],
    upload: UploadDep,
    service: ServiceDep,
) -> Response:
    """`read` says how the file was understood. The parameters override that."""

    def work() -> Response:
        with upload.opened(query) as (data, options), service.turn(light=is_light(data)):
            found = read_design(data, options, service.settings)
        return store_design(service, found.design, options.name, found.warnings, read=found.reading)

    return await service.run(work)
