"""Puts one record of a backup into the store, which may hold an older or a newer state of it."""

import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from app.errors import QgtError
from app.store import keys
from app.store.connection import Command, Connection
from app.store.lab.deletions import Deletion, find_deletion, unnoting
from app.store.lab.feed.batches import CURSOR_FIELD
from app.store.lab.run_writes import if_unchanged, indexing, unfinding
from app.store.lab.runs import load_run

# What a backup holds, in its order, and where the ids of each kind are listed.
INDEXES = {
    "design": keys.DESIGNS,
    **{kind: keys.job_index(kind) for kind in get_args(keys.Kind) if kind != "decode"},
    "protocol": keys.PROTOCOLS,
    "run": keys.run_index(),
    "deletion": keys.DELETIONS,
}
_STAGING_SECONDS = 3600


class Conflict(QgtError):
    """The backup and the store disagree about a run, and a person has to choose."""

    code = "restore_conflict"


class Hashes(NamedTuple):
    fields: str
    parts: str


def hashes_of(kind: Any, record_id: str) -> Hashes:
    if kind == "run":
        return Hashes(keys.run(record_id), keys.run_uploads(record_id))
    plain = {"design": keys.design, "protocol": keys.protocol, "deletion": keys.deletion}
    key = plain[kind](record_id) if kind in plain else keys.job(kind, record_id).job
    return Hashes(key, keys.of_job(key).parts)


class Record(NamedTuple):
    kind: str
    id: str
    fields: dict[str, str]
    parts: Iterable[Mapping[str, str | None]] = ()  # a few at a time, and only once

    def listing(self) -> list[Command]:
        """The commands that make it findable."""
        if self.kind == "run":
            return indexing(load_run(self.id, self.fields), self.fields)
        return [["ZADD", INDEXES[self.kind], str(float(self.fields["created"])), self.id]]


@dataclass(frozen=True)
class Restorer:
    redis: Connection
    skip_deleted: bool
    tell: Callable[[str], None]

    def restore(self, record: Record) -> bool:
        """Gives whether the store changed. A record is written whole or not at all."""
        if record.kind == "run":
            return self._bring_run_up_to_date(record)
        if record.kind == "deletion" and self.redis.exists(keys.run(record.id)):
            deletion = Deletion.model_validate_json(record.fields["note"])
            raise Conflict(
                f"Run {record.id} is in the service, but the backup says that it was {deletion}. "
                "Delete it again if that still holds."
            )
        key = hashes_of(record.kind, record.id).fields
        if self.redis.exists(key):
            return False
        with self._writing(record) as commands, self.redis.pipeline() as pipe:
            if commands and "run" in record.fields:  # an unfinished job's token
                pipe.sadd(keys.ACTIVE, key)
            for command in commands:
                pipe.execute_command(*command)
            pipe.execute()
        return bool(commands)

    def _bring_run_up_to_date(self, record: Record) -> bool:
        stored = self.redis.hgetall(keys.run(record.id))
        deletion = find_deletion(self.redis, record.id)
        had, has = int(stored.get("entries", 0)), int(record.fields["entries"])
        for entry in range(min(had, has)):
            if stored[f"entry:{entry}"] != record.fields[f"entry:{entry}"]:
                raise Conflict(
                    f"Run {record.id} has another history in the backup, from entry {entry} on. "
                    "To take the backup's, save the run's report, delete it, and restore again."
                )
        if had >= has:
            return False
        if deletion and self.skip_deleted:
            self.tell(f"Left out run {record.id}, which was {deletion}.")
            return False
        with self._writing(record) as writing:
            if not writing:
                return False
            # The first write must take memory, so that a full server refuses them all.
            commands = [
                writing[0],
                *(unfinding(load_run(record.id, stored)) if had else ()),
                *writing[1:],
                *unnoting(record.id),
            ]
            if not if_unchanged(self.redis, record.id, had, commands):
                raise Conflict(f"Run {record.id} changed during the restore. Restore again.")
        if deletion:
            self.tell(
                f"Brought back run {record.id}, which was {deletion}. Delete it again if that "
                "still holds: --skip-deleted leaves such runs out."
            )
        elif had:
            self.tell(f"Brought run {record.id} up to date, from {had} entries to {has}.")
        return True

    @contextmanager
    def _writing(self, record: Record) -> Iterator[list[Command]]:
        """The commands that write it, or none if it was deleted while it was being backed up.

        Its parts may be too large for one command, so they are sent ahead under a key of their own.
        """
        hashes, staging = hashes_of(record.kind, record.id), keys.staging(secrets.token_hex(8))
        moving: list[Command] = []
        try:
            for parts in record.parts:
                if None in parts.values():
                    yield []
                    return
                with self.redis.pipeline() as pipe:
                    pipe.hset(staging, mapping=parts).expire(staging, _STAGING_SECONDS).execute()
                moving = [["RENAME", staging, hashes.parts], ["PERSIST", hashes.parts]]
            fields = [
                ["HSET", hashes.fields, name, value]
                for name, value in record.fields.items()
                if not name.startswith(CURSOR_FIELD)  # the feed sets those
            ]
            yield [*fields, *moving, *record.listing()]
        finally:
            self.redis.delete(staging)
