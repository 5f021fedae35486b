"""All that follows from a run's history: its listings, its figures and its rows of the feed.

Each function gives commands, which `if_unchanged` runs as one with the write of the run itself.
"""

import json
from collections.abc import Mapping

from app.lab.describe import summarise
from app.lab.monitoring.figures import figures_of
from app.lab.run import Run
from app.store import keys
from app.store.connection import Command, Connection
from app.store.formats import LAB_FORMAT
from app.store.lab.feed import batches
from app.store.lab.run_index import listing, members_of, relisting, terms_of, unlisting

# KEYS: the run, its uploads, its note of deletion.
# ARGV: the entries that it must have, commands as JSON, the upload of a new entry.
# A full server refuses a script at its first write or not at all, so it is all done or none.
_IF_UNCHANGED = f"""{batches.FEED_COMMANDS}
if (redis.call('HGET', KEYS[1], 'entries') or '0') ~= ARGV[1] then return false end
if ARGV[3] and redis.call('EXISTS', KEYS[3]) == 1 then return false end
if ARGV[3] then redis.call('HSET', KEYS[2], ARGV[1], ARGV[3]) end
for _, command in ipairs(cjson.decode(ARGV[2])) do
  if feed[command[1]] then feed[command[1]](unpack(command, 2)) else redis.call(unpack(command)) end
end
return true
"""


def if_unchanged(
    redis: Connection, run_id: str, entries: int, commands: list[Command], *upload: str
) -> bool:
    """Run the commands as one, if the run has that many entries. A deleted run takes no upload."""
    names = keys.run(run_id), keys.run_uploads(run_id), keys.deletion(run_id)
    return bool(redis.eval(_IF_UNCHANGED, 3, *names, entries, json.dumps(commands), *upload))


def adding(run: Run) -> list[Command]:
    """For the last entry of a run whose earlier ones are indexed."""
    before = run.after(len(run.history) - 2) if len(run.history) > 1 else None
    return [
        *(unlisting(summarise(before)) if before else ()),
        *listing(summarise(run)),
        *relisting(members_of(before) if before else set(), members_of(run)),
        _counting(run),
        *batches.appending(run),
    ]


def indexing(run: Run, fields: Mapping[str, str]) -> list[Command]:
    """For a whole run, of a backup or of an earlier release. It is safe to repeat."""
    return [
        # An earlier release would change the run and none of this, so it must now refuse it.
        ["HSET", keys.run(run.id), "format", str(LAB_FORMAT)],
        *unlisting(summarise(run), terms_of(run.setup, ())),
        *listing(summarise(run)),
        *relisting(set(), members_of(run)),
        _counting(run),
        *batches.returning(run, fields),
    ]


def unfinding(run: Run) -> list[Command]:
    """Takes it off every list, whichever release listed it."""
    return [*unlisting(summarise(run), terms_of(run.setup, ())), *relisting(members_of(run), set())]


def forgetting(run: Run, *, expired: bool) -> list[Command]:
    """They read the run's hash, so they come before it is deleted."""
    return [
        *unfinding(run),
        ["HDEL", keys.RUN_FIGURES, run.id],
        *batches.removing(run, expired=expired),
    ]


def _counting(run: Run) -> Command:
    return ["HSET", keys.RUN_FIGURES, run.id, json.dumps(figures_of(run), separators=(",", ":"))]
