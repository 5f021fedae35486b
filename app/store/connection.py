"""Connections to Redis or Valkey, and what their failures mean to a user."""

from typing import Any

from redis import Redis, connection, exceptions
from redis.backoff import ConstantBackoff
from redis.retry import Retry

from app.errors import InvalidInput, Unavailable
from app.settings import Settings
from app.store.server.durability import DURABLE

# Its message may quote a command's arguments, so it is never shown or logged.
StorageError = exceptions.RedisError

# redis-py types every reply as "a value, or an awaitable, of bytes or text", which no caller can
# use without a cast.
Connection = Any
Command = list[str]

# Lua that sets `now` to the server's time in seconds, so that machines' clocks need not agree.
NOW = "local time = redis.call('TIME'); local now = time[1] + time[2] / 1e6\n"

_PIECE_BYTES = 2**16
# What may still be in the buffers on the way when the last piece is taken, and the slowest link.
_BUFFERED_BYTES = 8 * 2**20
_SLOWEST_BYTES_A_SECOND = 50_000


class _Plain(connection.Connection):
    """redis-py's timeout bounds a whole command, which a slow link could then never carry."""

    def send_packed_command(self, command: Any, check_health: bool = True) -> None:
        items = [memoryview(item) for item in command]
        self.connect()  # type: ignore[no-untyped-call]
        if self.socket_timeout and self._sock:
            in_transit = min(sum(map(len, items)), _BUFFERED_BYTES)
            self._sock.settimeout(self.socket_timeout + in_transit / _SLOWEST_BYTES_A_SECOND)
        pieces = [
            item[start : start + _PIECE_BYTES]
            for item in items
            for start in range(0, len(item), _PIECE_BYTES)
        ]
        super().send_packed_command(pieces, check_health)  # type: ignore[no-untyped-call]


class _Encrypted(_Plain, connection.SSLConnection):
    pass


def connect(
    settings: Settings, *, text: bool = True, retries: int = 0, timeout: float = 2
) -> Connection:
    """A connection that opens on first use. Retries are half a second apart."""
    if settings.redis_url is None:
        raise InvalidInput("QGT_REDIS_URL is not set")
    over_network = {"redis": _Plain, "rediss": _Encrypted}.get(settings.redis_url.partition(":")[0])
    options: dict[str, Any] = {"connection_class": over_network} if over_network else {}
    try:
        return Redis.from_url(
            settings.redis_url,
            password=settings.redis_password,
            decode_responses=text,
            protocol=2,
            socket_connect_timeout=1,
            socket_timeout=timeout,
            max_connections=1024,
            retry=Retry(ConstantBackoff(0.5), retries),
            **options,
        )
    except ValueError:
        raise InvalidInput("QGT_REDIS_URL is not a valid URL") from None


def explain(error: Exception) -> Unavailable:
    """A storage error as a user should hear of it."""
    if isinstance(error, exceptions.OutOfMemoryError) or any(
        sign in str(error) for sign in ("'maxmemory'", "MISCONF")
    ):
        return Unavailable(
            "Redis's memory or disk is full, so nothing new can be stored: delete runs, designs or "
            "jobs, or give it more. What it holds is safe",
            code="storage_full",
        )
    if isinstance(error, exceptions.AuthenticationError):
        return Unavailable("Redis refused the password", code="redis_unavailable")
    return Unavailable(
        "Redis is not answering; try again shortly. Decodes with an inline design still work",
        code="redis_unavailable",
    )


def durability_faults(redis: Connection) -> list[str]:
    """The server's settings that could lose acknowledged data, as far as it will tell."""
    try:
        found = {name: redis.config_get(name).get(name) for name in DURABLE}
    except exceptions.ResponseError:  # managed servers often hide CONFIG
        return []
    return [f"{name} should be {value}" for name, value in DURABLE.items() if found[name] != value]
