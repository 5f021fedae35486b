"""Runs as another day, or the release before the feed, would have left them."""

import json
from datetime import timedelta
from pathlib import Path

from app.settings import Settings
from app.store import keys
from app.store.lab.run_index import term
from app.store.store import Store

OLD_BACKUP = Path(__file__).with_name("format-2.jsonl")


def store_of(server):
    return Store(Settings(redis_url=server.redis_url))


def wipe(server):
    with server.redis() as redis:
        redis.flushall()


def redate(server, run, at):
    """Stores it again as if it had been started then, with an hour between its entries."""
    runs = store_of(server).runs
    stored = runs.get(run["id"])
    runs.delete(stored.id)
    history = tuple(
        event.model_copy(
            update={"stamp": event.stamp.model_copy(update={"at": at + timedelta(hours=entry)})}
        )
        for entry, event in enumerate(stored.history)
    )
    moved = type(stored)(stored.id[::-1], stored.protocol, stored.setup, history)
    for entry in range(len(history)):
        assert runs.save(moved.after(entry), b"")
    return moved.id


def store_as_released(redis, run_ids):
    """Copies of the old backup's run, under just the keys that format 2 had."""
    record = json.loads(OLD_BACKUP.read_text().splitlines()[2])
    fields = record["fields"]
    summary = json.loads(fields["summary"])
    with redis.pipeline() as pipe:
        for run_id in run_ids:
            own = {"summary": json.dumps(summary | {"id": run_id})}
            pipe.hset(keys.run(run_id), mapping=fields | own)
            pipe.hset(keys.run_uploads(run_id), mapping=record["parts"])
            for protocol in (None, summary["protocol"]):
                for status in (None, "complete"):
                    pipe.zadd(keys.run_index(protocol, status), {run_id: fields["created"]})
            pipe.zadd(keys.RUN_CHANGES, {run_id: fields["created"]})
            pipe.zadd(keys.RUN_TERMS, {term("sample", f"OLD{n}") + run_id: 0 for n in range(16)})
        pipe.execute()
