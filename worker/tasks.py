"""The one task that RQ carries."""

from collections.abc import Callable
from contextlib import suppress

from app import logs
from app.errors import QgtError
from app.store.connection import StorageError, explain
from app.store.store import Store
from app.store.work.leases import ActiveJob, JobEnded
from worker.decodes import advance_decode
from worker.heartbeat import Heartbeat
from worker.plans import advance_plan
from worker.sweeps import advance_sweep
from worker.thresholds import advance_threshold
from worker.turn import Turn

_MOST_UNSAVED_TURNS = 3

# Each does a turn's work, and gives the job's progress so far or, at the end, its result.
_ADVANCE: dict[str, Callable[[Turn], float | str]] = {
    "sweep": advance_sweep,
    "plan": advance_plan,
    "threshold": advance_threshold,
    "decode": advance_decode,
}


def take_turn(store: Store, heartbeat: Heartbeat, job_key: str, ticket: str) -> None:
    # If Redis is away, the turn is dropped, and the reconciler issues another ticket.
    with suppress(JobEnded, StorageError):
        if job := store.open_job(job_key, ticket):
            try:
                _advance(Turn(store, job, heartbeat))
            except StorageError as error:
                _note_unsaved(job, error)


def _note_unsaved(job: ActiveJob, error: Exception) -> None:
    """A Redis that is away or full takes no note either, so an outage only pauses the job."""
    full = explain(error).code == "storage_full"
    cause = "Redis has no room for it" if full else f"sending it raised {type(error).__name__}"
    logs.warning("work could not be saved", kind=job.kind, job=job.id, cause=cause)
    if (tries := job.count_unsaved_turn()) >= _MOST_UNSAVED_TURNS:
        job.fail(
            f"its work could not be saved, {tries} times in a row: {cause}. Check Redis's memory, "
            "its disk and the workers' link to it, or send less at once"
        )


def _advance(turn: Turn) -> None:
    job = turn.job
    try:
        outcome = _ADVANCE[job.kind](turn)
    except (JobEnded, StorageError):
        raise
    except Exception as error:
        logs.exception("job failed", kind=job.kind, job=job.id)
        unforeseen = f"a worker met an internal error ({type(error).__name__}); see its log"
        job.fail(error.detail if isinstance(error, QgtError) else unforeseen)
        return
    if isinstance(outcome, str):
        job.finish(outcome)
        logs.info("job finished", kind=job.kind, job=job.id)
    elif turn.worked:
        # A turn that found everything taken is not replaced: those at work will queue the next.
        job.pass_on(outcome, turn.store.tickets, turn.store.workers.count())
