"""The settings with which Redis loses nothing that it has acknowledged.

The embedded Valkey is started with them, a test holds compose's to them, and the API warns of any
other server that differs.
"""

DURABLE = {
    "appendonly": "yes",
    "appendfsync": "always",
    "aof-load-truncated": "no",  # it would cut the file wherever a length is damaged
    "maxmemory-policy": "noeviction",
}
