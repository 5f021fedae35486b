"""A file that is given up when something else fills the disk.

Valkey exits at the first write that fails, and even a deletion is a write.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from app import logs

_MOST_BYTES = 8 * 2**20


def tend_disk_reserve(folder: Path) -> None:
    reserve = folder / "disk-reserve"
    with suppress(OSError):
        (folder / "ballast").replace(reserve)  # as earlier releases named it
    with suppress(OSError):
        disk = shutil.disk_usage(folder)
        size = min(_MOST_BYTES, disk.total // 16)
        if disk.free < size // 4:
            reserve.unlink()
            logs.warning("the data disk is full, so its reserve was given up", bytes=size)
        elif disk.free > 4 * size and not reserve.exists():
            reserve.write_bytes(os.urandom(size))  # a file system may store zeros as nothing


tend_ballast = tend_disk_reserve  # its released name
