"""Opening a run, and adding to its history on behalf of one request."""

import hashlib
import secrets
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Annotated, NamedTuple

from fastapi import Depends, Request, Response

from app.api import examples
from app.api.bodies.uploads import is_light
from app.api.caller import current_caller
from app.api.decodes.placement import decode_turn
from app.api.protocols.routes import find_protocol
from app.api.runs.request import Signed
from app.api.server.idempotency import keyed
from app.api.service import Service, ServiceDep
from app.engine import ENGINE_VERSION
from app.engine.answer import DecodeOptions
from app.errors import InvalidInput, OutOfDate
from app.files.tables.source import Reading
from app.findings import Finding, check
from app.kernels.needs import FOR_A_DESIGN, for_a_decode
from app.lab.calling import conclude
from app.lab.intake.rack import code_of, place_tubes
from app.lab.intake.results import take_results
from app.lab.intake.typed import Typed
from app.lab.protocol import Protocol
from app.lab.record import Event, Metadata, Setup, Stamp, Submission, Tube, UploadRecord
from app.lab.replay import changes_nothing, check_is_new_file
from app.lab.run import Run

_VERSION = version("qgt")
_ID_DIGITS = 20
_LIGHT_ITEMS = 2000
_LIGHT_CALLS = 10_000
_KEPT_ELSEWHERE = {"operator", "note", "filename", "protocol", "name"}


class Delivery(NamedTuple):
    """An upload, and who sent it. Only a file has a `reading`."""

    data: bytes
    signed: Signed
    filename: str | None = None
    reading: Reading | None = None
    reason: str | None = None  # for a change

    def record(self) -> UploadRecord:
        read = self.reading.model_dump(include={"description", "unused"}) if self.reading else {}
        if self.reading:
            read["parameters"] = self.signed.model_dump(
                mode="json", exclude=_KEPT_ELSEWHERE, exclude_defaults=True
            )
        return UploadRecord(
            sha256=hashlib.sha256(self.data).hexdigest(),
            bytes=len(self.data),
            typed=self.reading is None,
            filename=self.filename,
            **read,
        )


@dataclass(frozen=True)
class Recorder:
    """Its methods block, but for `show`."""

    service: Service
    request: str | None = None  # stands for the Idempotency-Key and the body
    if_match: str | None = None

    def open(self, run_id: str) -> Run:
        if run_id != examples.RUN_ID:
            return self.service.store.runs.get(run_id, self.service.admit_stored)
        protocol = find_protocol(self.service, examples.PROTOCOL_ID).protocol
        tubes = place_tubes(protocol, examples.RUNS["gap"]["value"]["samples"])
        delivery = Delivery(b"", Signed())
        created = self._event(Submission(event="created"), delivery)
        setup = Setup(code="K7Q2", name="Example", metadata={}, tubes=tubes)
        run = Run(run_id, protocol, setup, (created,))
        typed = Typed(protocol.rules, examples.RESULTS["typed"]["value"]["outcomes"])
        self._wait_for_kernels(protocol)
        return conclude(run, self._event(take_results(run, typed), delivery))

    async def show(self, run_id: str, write: Callable[[Run], Response]) -> Response:
        """Opens the run and writes an answer from it, off the event loop."""

        def work() -> Response:
            run = self.open(run_id)
            with self.turn(run.protocol):
                return write(run)

        return await self.service.run(work)

    def turn(self, protocol: Protocol, data: bytes = b"") -> AbstractContextManager[None]:
        """An ordinary run never waits for a core."""
        size = max(protocol.design.n_items, protocol.design.n_pools)
        small = size <= _LIGHT_ITEMS and size * len(protocol.rules.targets) <= _LIGHT_CALLS
        decodes = (DecodeOptions(target.assay) for target in protocol.rules.targets.values())
        light = small and is_light(data)
        return decode_turn(self.service, protocol.design, decodes if data else (), light=light)

    def create(
        self,
        protocol: Protocol,
        tubes: list[Tube],
        delivery: Delivery,
        name: str | None,
        metadata: Metadata,
        warnings: list[Finding],
    ) -> Run:
        """A repeat of a keyed request comes to the same id, and so to the run that is there."""
        run_id = (self.request or secrets.token_hex(_ID_DIGITS))[:_ID_DIGITS]
        if protocol.rules.sizing:
            self.service.wait_for_kernels(groups=FOR_A_DESIGN)
        setup = Setup(code=code_of(run_id), name=name, metadata=metadata, tubes=tubes)
        submission = Submission(event="created", warnings=warnings)
        created = self._event(submission, delivery, run_id)
        run = Run(run_id, protocol.for_tubes(tubes), setup, (created,))
        saved = self.service.store.runs.save(run, delivery.data)
        return run if saved else self.open(run_id).after(0)

    def add(self, run: Run, delivery: Delivery, take: Callable[[Run], Submission]) -> Run:
        """If another post gets in first, this one is weighed again on top of it."""
        self._wait_for_kernels(run.protocol)
        while True:
            for entry, event in enumerate(run.history):
                if self.request and event.request == self.request:
                    return run.after(entry)
            self._check_is_open(run)
            event = self._event(take(run), delivery, run.id)
            if changes_nothing(run, event):
                return run
            check_is_new_file(run, event)
            if not (event.change and event.change.void):  # which ends any history
                limits, entries = self.service.settings, len(run.history) + 1
                limits.check("max_run_events", entries, "entries in a run's history")
            after = conclude(run, event)
            if run.id == examples.RUN_ID or self.service.store.runs.save(after, delivery.data):
                decoded, targets = after.history[-1].answers, run.protocol.rules.targets
                answers = (answer for name, answer in decoded.items() if name in targets)
                self.service.metrics.count_plates(answer.status for answer in answers)
                return after
            run = self.open(run.id)

    def _wait_for_kernels(self, protocol: Protocol) -> None:
        decodes = [DecodeOptions(target.assay) for target in protocol.rules.targets.values()]
        self.service.wait_for_kernels(groups=for_a_decode(protocol.design, *decodes))

    def _check_is_open(self, run: Run) -> None:
        tags = {tag.strip().removeprefix("W/") for tag in (self.if_match or "*").split(",")}
        if not tags & {"*", etag(run)}:
            last = run.history[-1].stamp
            raise OutOfDate(
                f"the run has changed since you read it: {last.who or 'someone'} "
                f"added entry {len(run.history) - 1}. Read the run again before you change it"
            )
        if run.status == "void":
            raise InvalidInput("the run is void, so it cannot be changed", code="run_is_void")

    def _event(
        self, submission: Submission, delivery: Delivery, run_id: str | None = None
    ) -> Event:
        upload, caller = delivery.record(), current_caller()
        stamp = Stamp(
            at=datetime.now(UTC),
            operator=delivery.signed.operator,
            note=delivery.signed.note,
            key=caller.fingerprint,
            by=caller.name,
            version=_VERSION,
            engine_version=ENGINE_VERSION,
        )
        event = Event(
            **dict(submission),
            stamp=stamp,
            upload=upload,
            request=self.request,
            reason=delivery.reason,
        )
        if not upload.typed:
            event.warnings += self._seen_before(event, run_id)
        return event

    def _seen_before(self, event: Event, run_id: str | None) -> list[Finding]:
        for mark, sameness in (
            (event.upload.sha256, "is identical to"),
            (event.likeness, "has the same Cts as"),
        ):
            twins = self.service.store.runs.with_file(mark, 4) if mark else []
            if others := [f"{twin.code} ({twin.id})" for twin in twins if twin.id != run_id]:
                text = (
                    f"This file {sameness} one that was sent to another run: {', '.join(others)}. "
                    "Check that it is this run's."
                )
                return [check("file_seen_before", text)]
        return []


def etag(run: Run) -> str:
    """The time tells apart two histories of one length, as there can be after a restore."""
    if run.id == examples.RUN_ID:
        return f'"{len(run.history)}"'
    return f'"{len(run.history)}-{run.history[-1].stamp.at.timestamp():.6f}"'


async def _recorder(request: Request, service: ServiceDep) -> Recorder:
    repeatable = await keyed(request) if request.method == "POST" else None
    return Recorder(
        service, repeatable.request if repeatable else None, request.headers.get("if-match")
    )


RecorderDep = Annotated[Recorder, Depends(_recorder)]


Desk, DeskDep = Recorder, RecorderDep  # their released names
