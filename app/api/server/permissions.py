"""The least role that each request needs.

A route that nobody listed here goes by its method, so a new one that writes is closed to readers.
"""

import re
from typing import NamedTuple

from app.roles import Role


class Permission(NamedTuple):
    role: Role
    action: str  # completes the words "may not"


_READ = Permission("reader", "read")
_BY_METHOD = {
    "GET": _READ,
    "HEAD": _READ,
    "POST": Permission("operator", "store or change anything"),
}
_DELETE = Permission("admin", "delete anything")

# These only work out an answer. A decode that has to be queued asks for more by itself.
_STORES_NOTHING = re.compile(
    r"/v1/(decode|decode/batch|designs/[^/]+/decode|files/preview|loads/import"
    r"|assays/fit|assays/fit/import|prevalence|prevalence/import)"
)
# Whatever follows, since the router is lenient about how a path ends.
_RELEASE = re.compile(r"/v1/runs/[^/]+/release")


def permission_for(method: str, path: str) -> Permission:
    """`path` is a request's, or a route's template."""
    if method == "POST" and _STORES_NOTHING.fullmatch(path):
        return _READ
    if method == "POST" and _RELEASE.match(path):
        return Permission("reviewer", "release results")
    return _BY_METHOD.get(method, _DELETE)
