"""A rack scanner's file: which tube stands at which position."""

from app.files.racks.options import RackOptions
from app.files.racks.read import RackFile, read_rack
from app.files.racks.scans import is_gap, is_no_read

__all__ = ["RackFile", "RackOptions", "is_gap", "is_no_read", "read_rack"]
