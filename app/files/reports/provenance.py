"""What a plate's report rests on: the file, the target, the settings and the later tests."""

import hashlib
import re
from collections import defaultdict
from dataclasses import dataclass

from app.engine.answer import DecodeOptions
from app.engine.decode.follow_ups import read_follow_ups
from app.engine.design import Design
from app.engine.evidence.readings import PoolResult
from app.files.parameters.flat import own_fields, shown

_LONGEST_IN_A_FILE_NAME = 40


@dataclass(frozen=True)
class Source:
    """The results file, and the part of it that was decoded. All of it is the user's text."""

    filename: str | None = None
    target: str | None = None
    run: str | None = None

    def name_parts(self) -> list[str]:
        """For the name of a report, so that two targets or runs of one design never share one."""
        return [_safe(text) for text in (self.target, self.run) if text]


def _safe(text: str) -> str:
    """Fit for a header and for any file system. Texts that differ stay different."""
    plain = re.sub(r"[^A-Za-z0-9_-]+", "_", text)[:_LONGEST_IN_A_FILE_NAME]
    if plain == text:
        return text
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6]
    return f"{plain.strip('_')}_{digest}".lstrip("_")


def assay_text(options: DecodeOptions) -> str:
    """Its title and its numbers. A lab's own Cts are counted, since there may be thousands."""
    numbers = options.assay.model_dump(mode="json", exclude={"kind"}, exclude_none=True)
    if loads := numbers.get("loads"):
        cts = loads.get("cts")
        numbers["loads"] = (
            f"({len(cts)} of the lab's own)" if cts else f"{loads['mean']} ± {loads['sd']}"
        )
    fields = own_fields(type(options.assay))
    listed = "; ".join(f"{shown(n, fields[n]).label} {value}" for n, value in numbers.items())
    return f"{options.assay.title}: {listed}" if listed else options.assay.title


def result_text(result: PoolResult) -> str:
    if isinstance(result, list | tuple):
        return "; ".join(map(result_text, result))
    if isinstance(result, bool):
        return "positive" if result else "negative"
    return "no result" if result is None else str(result)


def retest_results(design: Design, options: DecodeOptions) -> dict[int, str]:
    """For each sample that was tested again, alone or in a pool, what those tests gave."""
    results = defaultdict(list)
    for test in read_follow_ups(design, options):
        pool = f" (in a pool of {len(test.items)})" if len(test.items) > 1 else ""
        for item in test.items:
            results[item].append((result_text(test.outcomes) or result_text(None)) + pool)
    return {item: "; ".join(texts) for item, texts in results.items()}
