"""`qgt serve`: the API, the workers and, unless there is a Redis, an embedded Valkey."""

import argparse
import socket
from pathlib import Path

from app import logs
from app.cli.embedded import embedded_server, embedded_url
from app.cli.flags import Commands
from app.cli.supervisor import python_child, supervise
from app.errors import InvalidInput
from app.settings import Settings, is_loopback, load_settings


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "serve",
        help="run the service",
        description="Run the API and its workers. Each flag is also a QGT_* environment variable.",
    )
    parser.add_argument("--host", help="address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", type=int, help="0 picks a free one (default: 8000)")
    parser.add_argument("--workers", type=int, help="0 for none (default: one per core)")
    parser.add_argument(
        "--data-dir",
        type=Path,
        help="where the embedded Valkey keeps its data (default: qgt-data)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    settings = load_settings(
        host=args.host, port=args.port, workers=args.workers, data_dir=args.data_dir
    )
    logs.configure_logs("serve", settings.log_level)
    if settings.redis_url is not None and args.data_dir is not None:
        logs.warning("--data-dir is not used, since QGT_REDIS_URL is set")
    # The socket is held here, so that connections wait rather than fail while the API restarts.
    with _listen(settings) as listener:
        servers, environment = [], {}
        if settings.redis_url is None:
            servers.append(embedded_server(settings.data_dir, settings.redis_max_bytes))
            environment = {
                "QGT_REDIS_URL": embedded_url(settings.data_dir),
                "QGT_REDIS_PASSWORD": "",
                "QGT_REDIS_DISK": str(settings.data_dir.resolve()),
            }
        clients = [python_child("api", "app.api", environment, listener.fileno())]
        clients += [python_child("worker", "worker", environment) for _ in range(settings.workers)]
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        print(f"Serving on http://{host}:{listener.getsockname()[1]}", flush=True)
        supervise(clients, servers)
    return 0


def _listen(settings: Settings) -> socket.socket:
    host, port = settings.host, settings.port
    if not (is_loopback(host) or settings.key_required or settings.allow_unauthenticated):
        raise InvalidInput(
            f"anyone who can reach {host!r} could use the service: set QGT_API_KEYS or "
            "QGT_NAMED_KEYS, or QGT_ALLOW_UNAUTHENTICATED=true if that is what you want"
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0].lower()
        raise InvalidInput(f"cannot listen on {host} port {port}: {reason}") from None
