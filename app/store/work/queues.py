"""RQ as the transport. An RQ job is a ticket: one short turn of work on one of our jobs.

A ticket says nothing of what is to be done, so losing or repeating one does no harm.
"""

import secrets

from rq import Queue
from rq.serializers import JSONSerializer

from app.engine import ENGINE_VERSION
from app.store import keys
from app.store.connection import Connection

TASK = "worker.tasks.take_turn"

# Most urgent first. A worker of another engine version listens on other queues.
QUEUES = {"decodes": f"qgt-{ENGINE_VERSION}-decodes", "sweeps": f"qgt-{ENGINE_VERSION}-sweeps"}

_DAY = 24 * 3600


class Tickets:
    def __init__(self, redis: Connection) -> None:
        self._redis = redis
        self._queues = {
            role: Queue(name, connection=redis, serializer=JSONSerializer)
            for role, name in QUEUES.items()
        }

    def issue(self, job: keys.JobKeys, count: int) -> None:
        """Put `count` tickets at the back of the queue, so that jobs take turns."""
        queue = self._queues["decodes" if job.job.startswith("qgt:decode:") else "sweeps"]
        with self._redis.pipeline() as pipe:
            for _ in range(count):
                ticket = secrets.token_hex(12)
                turn = queue.create_job(
                    TASK,
                    args=(job.job, ticket),
                    job_id=ticket,
                    timeout=-1,
                    ttl=_DAY,
                    result_ttl=0,
                    failure_ttl=60,
                )
                queue.enqueue_job(turn, pipeline=pipe)
                pipe.sadd(job.tickets, ticket).expire(job.tickets, _DAY)
            pipe.execute()

    def waiting(self) -> set[str]:
        return {ticket for queue in self._queues.values() for ticket in queue.get_job_ids()}

    def depths(self) -> dict[str, int]:
        return {role: queue.count for role, queue in self._queues.items()}
