"""Which test each name stands for."""

from collections import Counter
from collections.abc import Callable, Sequence

from app.errors import quote
from app.files.cells.labels import counting_labels
from app.files.cells.problems import ambiguous
from app.files.cells.wells import named_wells
from app.files.results.pools.posted import ExpectedTest, PostedWell
from app.files.results.wording.names import as_typed, as_well, caseless, is_bare_number, numbered
from app.files.results.wording.tasks import plain_role

Owners = list[int | None]  # each well's test


def sample_names(wells: Sequence[PostedWell]) -> list[str]:
    """Blank for a well whose task is a control's or a standard's."""
    tasks = {row.record.task for well in wells for row in well.rows.values()}
    marked = set(filter(plain_role, tasks))
    names = ["" if any(r.record.task in marked for r in w.rows.values()) else w.key for w in wells]
    return names if any(names) else [well.key for well in wells]


def match_names(wells: Sequence[PostedWell], tests: Sequence[ExpectedTest]) -> Owners:
    """A standard called `1` is no replicate of `Pool 1`. At most it is a pool of that name."""
    names, keys = sample_names(wells), [well.key for well in wells]
    owners = _owners_of(names, tests, loose=True)
    if names == keys:
        return owners
    taken = {
        at for at in owners if at is not None and not (tests[at].exact or tests[at].is_control)
    }
    exact = _owners_of(keys, tests, loose=False)
    return [
        old if old is not None or new in taken else new
        for old, new in zip(owners, exact, strict=True)
    ]


def _owners_of(names: Sequence[str], tests: Sequence[ExpectedTest], loose: bool) -> Owners:
    """If `loose`, `Pool 7`, `P07` and `7` are one."""
    forms = [as_typed, caseless]
    if named_wells(tuple(test.names[0] for test in tests if test.exact or not test.is_control)):
        forms.append(as_well)
    best: Owners = [None] * len(names)
    # A looser form is used only if it finds more pools: a control called P1 is not the pool `1`.
    # Letter case alone never tells a row from a pool, unless it tells two pools apart.
    for form in [*forms, numbered] if loose else forms:
        owners = _owners(names, tests, form)
        found, before = (len(set(each) - {None}) for each in (owners, best))
        if found > before or (found == before and form in (caseless, as_well)):
            best = [new if old is None else old for old, new in zip(best, owners, strict=True)]
        if None not in best:
            break
    return best


def _owners(
    names: Sequence[str], tests: Sequence[ExpectedTest], form: Callable[[str], str]
) -> Owners:
    keys = {
        (form(name), at)
        for at, test in enumerate(tests)
        for name in test.names
        if not (test.exact and form is numbered)
    }
    uses = Counter(key for key, _ in keys)
    test_of = {key: at for key, at in keys if uses[key] == 1}
    return [test_of.get(form(name)) if name else None for name in names]


def counts_from_zero(names: Sequence[str], labels: list[str], unlabelled: bool) -> bool:
    """Software counts pools from 0, and people from 1."""
    n_pools, numbers = len(labels), set(map(numbered, names))
    if not labels or "0" not in numbers or "0" in map(numbered, labels):
        return False
    if str(n_pools) in numbers:
        if unlabelled:
            raise ambiguous(
                f"the file has both a pool 0 and a pool {n_pools}, and the design's {n_pools} "
                "pools have no labels: remove the row that is not a pool, or set match=well",
                "match",
                ["well"],
            )
        return False
    whole, counting = numbers.issuperset(map(str, range(n_pools))), counting_labels(n_pools)
    if unlabelled or (
        whole and labels == counting and all(map(is_bare_number, filter(None, names)))
    ):
        return True
    if whole or list(map(numbered, labels)) == counting:
        raise ambiguous(
            f"the file numbers its rows from 0, and the design's pools are {quote(labels[0])} to "
            f"{quote(labels[-1])}: put the pools' names in place of the numbers"
        )
    return False
