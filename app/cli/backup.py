"""`qgt backup` and `qgt restore`, on a running service."""

import argparse
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from app.cli.embedded import embedded_url
from app.cli.flags import Commands
from app.errors import Unavailable
from app.settings import load_settings

# Nobody's plate is waiting, and one upload can be tens of megabytes.
_PATIENCE_SECONDS = 60


def add_parser(commands: Commands) -> None:
    for name, run, summary in (
        ("backup", _backup, "save a running service's designs, jobs, protocols and runs to a file"),
        ("restore", _restore, "add a backup's contents to a running service"),
    ):
        parser = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--data-dir", type=Path, help="as for qgt serve; not needed with QGT_REDIS_URL"
        )
        if run is _restore:
            parser.add_argument(
                "--skip-deleted",
                action="store_true",
                help="leave out runs that were deleted from this service (default: bring them "
                "back, and name each)",
            )
        parser.set_defaults(run=run)


@contextmanager
def _connection(args: argparse.Namespace) -> Iterator[Any]:
    from app.store.connection import StorageError, connect, explain

    settings = load_settings(data_dir=args.data_dir)
    embedded = {"redis_url": embedded_url(settings.data_dir), "redis_password": None}
    try:
        with connect(
            settings if settings.redis_url else settings.model_copy(update=embedded),
            timeout=_PATIENCE_SECONDS,
        ) as redis:
            yield redis
    except StorageError as error:
        if (known := explain(error)).code == "storage_full":
            raise known from None
        place = "at QGT_REDIS_URL" if settings.redis_url else f"on {settings.data_dir}"
        raise Unavailable(f"cannot reach the service's Redis {place}: is it running?") from None


@contextmanager
def _replacing(path: Path) -> Iterator[TextIO]:
    """An earlier file of that name stays until this one is whole and on disk."""
    partial = path.with_name(f"{path.name}.partial")
    with _open_alone(partial) as file:
        try:
            yield file
            file.flush()
            os.fsync(file.fileno())
            partial.replace(path)
        except BaseException:
            partial.unlink(missing_ok=True)
            raise
    with suppress(OSError):  # not every file system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def _open_alone(path: Path) -> Iterator[TextIO]:
    """Waits for any other backup that is writing it, and takes over what a killed one left."""
    while True:
        with open(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "w", encoding="utf-8") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            try:
                ours = os.path.samestat(path.stat(), os.fstat(file.fileno()))
            except FileNotFoundError:  # the other has finished, and renamed it
                continue
            if ours:
                file.truncate()
                yield file
                return


def _backup(args: argparse.Namespace) -> int:
    from app.store.backups.backup import dump

    with _replacing(args.file) as file, _connection(args) as redis:
        file.writelines(f"{line}\n" for line in dump(redis))
    print(f"Wrote {args.file}")
    return 0


def _restore(args: argparse.Namespace) -> int:
    from app.store.backups.backup import check, restore

    with args.file.open(encoding="utf-8") as file:
        check(file)
        file.seek(0)
        with _connection(args) as redis:
            count = restore(redis, file, skip_deleted=args.skip_deleted, tell=print)
    print(f"Restored {count} records")
    return 0
