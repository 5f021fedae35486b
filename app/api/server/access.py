"""Who may call the service: keys, and where there are none, the Host and Origin."""

import hashlib
import hmac
from ipaddress import ip_address

from starlette.types import Scope

from app.api.caller import Caller, require, set_caller
from app.api.server.permissions import permission_for
from app.errors import Forbidden, Unauthorized, quote
from app.roles import Role, parse_named_keys
from app.settings import Settings, is_loopback


def needs_key(path: str) -> bool:
    return path.startswith(("/v1", "/metrics"))


def _known(key: str, role: Role, name: str | None = None) -> tuple[bytes, Caller]:
    digest = hashlib.sha256(key.encode()).digest()
    return digest, Caller(role, name, digest.hex()[:12])


class Access:
    def __init__(self, settings: Settings) -> None:
        named = parse_named_keys(settings.named_keys, settings.api_keys)
        self._callers = [_known(key, "admin") for key in settings.api_keys]
        self._callers += [_known(each.key, each.role, each.name) for each in named]
        self._names = {name.lower() for name in settings.allowed_hosts}
        self._any_address = settings.allow_unauthenticated

    def check(self, scope: Scope, headers: dict[bytes, bytes]) -> None:
        """Refuses the request, or makes its caller known to the routes."""
        if not self._callers:
            self._check_site(scope, headers)
            set_caller(Caller("admin"))
        elif needs_key(scope["path"]):
            set_caller(self._owner_of_key(headers.get(b"authorization", b"")))
            require(*permission_for(scope["method"], scope["path"]))

    def _owner_of_key(self, header: bytes) -> Caller:
        scheme, _, key = header.partition(b" ")
        if scheme.lower() != b"bearer":
            raise Unauthorized("this service needs a key: send 'Authorization: Bearer KEY'")
        # Digests are all one length, and every one is compared, so timing tells nothing.
        digest = hashlib.sha256(key.strip()).digest()
        owners = [caller for known, caller in self._callers if hmac.compare_digest(digest, known)]
        if not owners:
            raise Unauthorized("the key is not one of this service's")
        return owners[0]

    def _check_site(self, scope: Scope, headers: dict[bytes, bytes]) -> None:
        """With no key to lack, any page in the user's browser could otherwise call the service."""
        host = headers.get(b"host", b"localhost").decode("latin-1").lower()
        if not self._is_ours(_without_port(host)):
            raise Forbidden(
                f"the Host {quote(host)} is not this service's: add it to QGT_ALLOWED_HOSTS, "
                "or set QGT_API_KEYS",
                code="foreign_host",
            )
        origin = headers.get(b"origin", b"").decode("latin-1").lower()
        # A page's images and scripts are fetched with no Origin.
        embedded = (
            needs_key(scope["path"])
            and headers.get(b"sec-fetch-site") in (b"cross-site", b"same-site")
            and headers.get(b"sec-fetch-dest") != b"document"
        )
        if embedded or origin not in ("", f"http://{host}", f"https://{host}"):
            raise Forbidden(
                "the request has a foreign Origin: pages of other sites may not call this service",
                code="foreign_origin",
            )

    def _is_ours(self, name: str) -> bool:
        if name in self._names or is_loopback(name):
            return True
        # A name can be pointed here by whoever owns it. An address cannot.
        try:
            ip_address(name)
        except ValueError:
            return False
        return self._any_address


def _without_port(host: str) -> str:
    return host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
