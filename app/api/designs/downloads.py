"""A stored design as a file: its export and its picklist."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.api.bodies.uploads import LIGHT_PAIRS, attachment, file_content
from app.api.designs.routes import DesignId
from app.api.service import ServiceDep
from app.engine.core.options import Options
from app.files.designs.export import ExportFormat, export_design
from app.files.picklists import PicklistOptions, PlateMap, write_picklist
from app.files.tables.spreadsheet import CSV, TEXT, XLSX

router = APIRouter(prefix="/v1/designs", tags=["Files"])

_LIGHT_MATRIX_CELLS = 100_000


class ExportQuery(Options):
    format: ExportFormat = "csv"


@router.get(
    "/{design_id}/export",
    summary="Download a design",
    response_class=Response,
    responses={200: {"content": file_content(CSV, XLSX, TEXT)}},
)
async def download_design(
    design_id: DesignId, query: Annotated[ExportQuery, Query()], service: ServiceDep
) -> Response:
    """CSV and xlsx import again to the same id. An alist keeps the pools, and has no labels."""

    def work() -> Response:
        design = service.design(design_id)
        with service.turn(light=design.n_items * design.n_pools <= _LIGHT_MATRIX_CELLS):
            download = export_design(design, query.format, service.settings)
        return attachment(download, f"design-{design.id[:8]}")

    return await service.run(work)


@router.get(
    "/{design_id}/picklist",
    summary="Download the transfers that make the pools",
    response_model=PlateMap,
    responses={200: {"content": file_content(CSV, TEXT)}},
)
async def download_picklist(
    design_id: DesignId, query: Annotated[PicklistOptions, Query()], service: ServiceDep
) -> Response:
    """Every format puts a sample or a pool in the same well, and uses its robot's own units."""

    def work() -> Response:
        design = service.design(design_id)
        with service.turn(light=design.n_pairs <= LIGHT_PAIRS):
            download = write_picklist(design, query, service.settings)
        if query.format == "json":
            return Response(download.content, media_type=download.media_type)
        return attachment(download, f"picklist-{design.id[:8]}")

    return await service.run(work)
