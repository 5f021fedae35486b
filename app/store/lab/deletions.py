"""The note that a deleted run leaves: who deleted it and when, and nothing of its samples."""

from datetime import UTC, datetime

from pydantic import BaseModel, Field

from app.errors import NotFound, quote
from app.store import keys
from app.store.connection import Command, Connection
from app.store.formats import LAB_FORMAT, check_format
from app.store.receipts import RECEIPT_SECONDS


class Deletion(BaseModel):
    at: datetime
    by: str | None = Field(description="The name of the key that was used, if it has one.")
    key: str | None = Field(description="The first 12 digits of the SHA-256 of that key.")
    expired: bool = Field(default=False, description="Whether its retention time had ended.")

    def __str__(self) -> str:
        when = f"on {self.at.astimezone(UTC):%Y-%m-%d at %H:%M:%S} UTC"
        if self.expired:
            return f"deleted {when}, at the end of its retention time"
        who = f" by {quote(self.by, 70)}" if self.by else self.key and f" with the key {self.key}"
        return f"deleted{who or ''} {when}"


class RunDeleted(NotFound):
    def __init__(self, run_id: str, deletion: Deletion) -> None:
        super().__init__(f"there is no run with the id {quote(run_id)}: it was {deletion}")
        self.deletion = deletion


def noting(run_id: str, deletion: Deletion) -> list[Command]:
    """An expired run's note only has to outlast the Idempotency-Key that could make it again."""
    key, at = keys.deletion(run_id), str(deletion.at.timestamp())
    fields = ["format", str(LAB_FORMAT), "created", at, "note", deletion.model_dump_json()]
    return [
        ["HSET", key, *fields],
        ["EXPIRE", key, str(RECEIPT_SECONDS)]
        if deletion.expired
        else ["ZADD", keys.DELETIONS, at, run_id],
    ]


def unnoting(run_id: str) -> list[Command]:
    return [["DEL", keys.deletion(run_id)], ["ZREM", keys.DELETIONS, run_id]]


def find_deletion(redis: Connection, run_id: str) -> Deletion | None:
    version, text = redis.hmget(keys.deletion(run_id), "format", "note")
    if text is None:
        return None
    check_format(version)
    return Deletion.model_validate_json(text)
