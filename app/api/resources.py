"""Every router, in the order of /docs."""

from app.api.decodes import file_routes as decode_files
from app.api.decodes import loads
from app.api.decodes import queued as queued_decodes
from app.api.decodes import routes as decodes
from app.api.designs import downloads as design_downloads
from app.api.designs import file_routes as design_files
from app.api.designs import routes as designs
from app.api.fitting import routes as fitting
from app.api.plans import routes as plans
from app.api.protocols import routes as protocols
from app.api.results import routes as results
from app.api.runs import change_routes as run_changes
from app.api.runs import downloads as run_downloads
from app.api.runs import routes as runs
from app.api.runs import upload_routes as run_uploads
from app.api.server import status
from app.api.summary import routes as summary
from app.api.surveys import routes as surveys
from app.api.sweeps import routes as sweeps
from app.api.thresholds import routes as thresholds
from app.web import routes as page

ROUTERS = (
    status.router,
    decodes.router,
    queued_decodes.router,
    protocols.router,
    run_uploads.router,
    run_changes.router,
    runs.router,
    run_downloads.router,
    results.router,
    summary.router,
    designs.router,
    design_files.router,
    design_downloads.router,
    decode_files.router,
    loads.router,
    fitting.router,
    surveys.router,
    plans.router,
    sweeps.router,
    thresholds.router,
    page.router,
)
