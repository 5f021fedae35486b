"""The name of every Redis key but RQ's own."""

from typing import Literal, NamedTuple

from app.engine import ENGINE_VERSION

Kind = Literal["sweep", "plan", "decode", "threshold"]

DESIGNS = "qgt:designs"  # sorted set: design id by creation time
PROTOCOLS = "qgt:protocols"  # sorted set: protocol id by creation time
RUN_CHANGES = "qgt:run-changes"  # sorted set: run id by the time of its last entry
RUN_TERMS = "qgt:run-terms"  # sorted by text: the digest of a barcode or a file, then a run id
RUN_FIGURES = "qgt:run-figures"  # hash: by run id, what a summary needs. Every indexed run has one
INDEXING = "qgt:indexing"  # present while the runs of an earlier release are being indexed
FEED_STREAM = "qgt:feed-stream"  # the name of the stream that this store appends to
FEED_HEADS = "qgt:feed-heads"  # sorted set: stream by the last position that can be read
FEED_READ = "qgt:feed-read"  # sorted set: stream by the last position that any client was given
FEED_EXPIRED = "qgt:feed-expired"  # sorted set: stream by the last position that has expired
DELETIONS = "qgt:deleted-runs"  # sorted set: run id by when someone deleted it
ACTIVE = "qgt:active"  # set: the key of each job that is queued or running
COUNTERS = "qgt:counters"  # hash: totals for the metrics
COMPACTED = "qgt:compacted"  # present while the last rewrite of the append-only file is recent
CACHED_DESIGNS = "qgt:cache:*:design:*"  # a pattern, over all engine versions
WORKERS = f"qgt:workers:{ENGINE_VERSION}"  # sorted set: worker name by when it counts as dead


class JobKeys(NamedTuple):
    job: str  # hash: status, request, inputs and result
    parts: str  # hash: what has been computed so far
    leases: str  # hash: "expiry tries" for each unit of work that was begun and not saved
    tickets: str  # set: the RQ jobs that wait to give it a turn


def design(design_id: str) -> str:
    return f"qgt:design:{design_id}"


def protocol(protocol_id: str) -> str:
    return f"qgt:protocol:{protocol_id}"


def run(run_id: str) -> str:
    """Hash: the run's summary, its copy of the protocol, its tubes and its history."""
    return f"qgt:run:{run_id}"


def run_uploads(run_id: str) -> str:
    """Hash: what was posted, for each entry of the history."""
    return f"qgt:run-uploads:{run_id}"


def run_rows(run_id: str) -> str:
    """Hash: the run's rows of the feed, by entry and piece."""
    return f"qgt:run-rows:{run_id}"


def feed(stream: str) -> str:
    """Sorted set: by position, a batch's entry, its number of rows and its run's id."""
    return f"qgt:feed:{stream}"


def deletion(run_id: str) -> str:
    """Hash: who deleted the run, and when."""
    return f"qgt:deleted-run:{run_id}"


def staging(token: str) -> str:
    """Hash: the parts of a record that is being restored. It expires."""
    return f"qgt:staging:{token}"


def run_index(protocol_id: str | None = None, status: str | None = None) -> str:
    """Sorted set: run id by creation time, for the runs of that protocol and that status."""
    return f"qgt:runs:{status or ''}:{protocol_id or ''}"


def receipt(name: str) -> str:
    """Hash: the digest of the request that used an Idempotency-Key, and its answer."""
    return f"qgt:receipt:{name}"


def job(kind: Kind, job_id: str) -> JobKeys:
    return of_job(f"qgt:{kind}:{job_id}")


def of_job(key: str) -> JobKeys:
    return JobKeys(key, f"{key}:parts", f"{key}:leases", f"{key}:tickets")


def job_index(kind: Kind) -> str:
    """Sorted set: job id by creation time."""
    return f"qgt:{kind}s"


def cached(what: Literal["counts", "design", "thresholds"], fingerprint: str) -> str:
    return f"qgt:cache:{ENGINE_VERSION}:{what}:{fingerprint}"
