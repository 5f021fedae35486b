"""Picking one target and one run from a file that has several."""

from collections.abc import Callable

from app.errors import quote
from app.files.cells.problems import ambiguous, invalid, listing
from app.files.results.records import Record
from app.files.results.wording.names import caseless, mentions, target_key


class Targets:
    """A file's records by target. An unnamed target goes by its dye."""

    def __init__(self, records: list[Record], titled: bool) -> None:
        """`titled` targets are the titles of tables or sheets, which may say more than a name."""
        self._records, self._titled = records, titled
        self._pairs = list(dict.fromkeys((record.target, record.dye) for record in records))
        self._spellings: dict[str, str] = {}
        for target, dye in self._pairs:
            if name := target or dye:
                self._spellings.setdefault(caseless(name), name)
        self.names = list(self._spellings.values())

    def find(self, wanted: str, parameter: str = "target") -> tuple[str, list[Record]] | None:
        """The target's name in the file, and its records."""
        plain, short = caseless(wanted), target_key(wanted)
        tests: tuple[Callable[[str, str], bool], ...] = (
            lambda target, dye: caseless(target) == plain,
            lambda target, dye: caseless(dye) == plain,
            lambda target, dye: target_key(target or dye) == short,
            lambda target, dye: (
                short in map(target_key, (dye, f"{target} {dye}", f"{dye} {target}"))
            ),
            lambda target, dye: self._titled and mentions(target, short),
        )
        for test in tests if short else tests[:2] if plain else ():
            chosen = {pair for pair in self._pairs if test(*pair)}
            names = sorted({self._spellings[caseless(target)] for target, _ in chosen if target})
            if len(names) > 1:
                detail = f"{parameter}: {quote(wanted)} stands for {listing(names)}: choose one"
                raise ambiguous(detail, parameter, names)
            if chosen:
                kept = [record for record in self._records if (record.target, record.dye) in chosen]
                return names[0] if names else kept[0].dye, kept
        return None

    def require(self, wanted: str, parameter: str = "target") -> tuple[str, list[Record]]:
        if found := self.find(wanted, parameter):
            return found
        if not self.names:
            raise invalid(
                f"{parameter}: {quote(wanted)} was asked for, but the file names no target. If a "
                "column does, name it with `target_column`"
            )
        detail = f"{parameter}: {quote(wanted)} is not one of {listing(self.names, 20)}"
        raise invalid(detail, parameter, self.names)

    def only(self, controls: set[str]) -> tuple[str | None, list[Record]]:
        """The one target that is not among the `controls`."""
        names = [name for name in self.names if name not in controls]
        if len(names) > 1:
            detail = f"the file has the targets {listing(names, 20)}: choose one with `target`"
            raise ambiguous(detail, "target", names)
        left_out = set(map(caseless, controls))
        kept = [r for r in self._records if caseless(r.target or r.dye) not in left_out]
        if not kept:
            raise invalid(f"the file has only the internal control {listing(controls)}")
        return next(iter(names), None), kept


def select_run(records: list[Record], wanted: str | None) -> list[Record]:
    if wanted is None:
        return records
    for name in ("{0.run}", "{0.plate}", "{0.run}_{0.dye}") if caseless(wanted) else ():
        if kept := [r for r in records if caseless(name.format(r)) == caseless(wanted)]:
            return kept
    if not (known := runs_in(records)):
        raise invalid(f"run: {quote(wanted)} was asked for, but the file has no column of runs")
    raise invalid(f"run: {quote(wanted)} is not one of {listing(known)}", "run", known)


def runs_in(records: list[Record]) -> list[str]:
    return list(dict.fromkeys(filter(None, (record.run or record.plate for record in records))))
