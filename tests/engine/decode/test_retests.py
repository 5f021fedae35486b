import numpy as np
import pytest

from app.engine.answer import DecodeOptions, FollowUp
from app.engine.assays import (
    BinaryAssay,
    ConfusionAssay,
    CountAssay,
    CtAssay,
    GaussianCountAssay,
    QpcrAssay,
)
from app.engine.decode import decode, decode_batch
from app.engine.design import Design
from app.engine.families import Recipe, generate
from app.errors import InvalidInput

ITEMS = list("ABCDEFGHI")
ROWS_AND_COLUMNS = [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8]]
ARRAY = Design.from_pools(ROWS_AND_COLUMNS, items=ITEMS, pool_labels=list("rstuvw"))
ONLY_A, A_AND_E = [1, 0, 0, 1, 0, 0], [1, 1, 0, 1, 1, 0]
BINARY = BinaryAssay()


def answer(outcomes, assay=BINARY, design=ARRAY, **options):
    return decode(design, outcomes, DecodeOptions(assay, prevalence=0.05, **options))


def codes(got):
    assert got.warnings == [finding.message for finding in got.findings]
    return [finding.code for finding in got.findings]


def test_a_retest_is_the_same_evidence_as_a_pool_of_one():
    larger = Design.from_pools([*ROWS_AND_COLUMNS, [1]])
    retested = answer(A_AND_E, retests={"B": 0})
    assert retested.posteriors == pytest.approx(answer([*A_AND_E, 0], design=larger).posteriors)
    assert retested.posteriors[0] > 0.95 > answer(A_AND_E).posteriors[0]


@pytest.mark.parametrize(
    ("assay", "positive", "negative"),
    [
        (BINARY, 1, 0),
        (BinaryAssay(sensitivity=0.9, specificity=1.0), 1, 0),
        (CtAssay(cutoff=38), 24.1, "Undetermined"),
        (GaussianCountAssay(sigma=0.3), 0.9, 0.1),
        (ConfusionAssay(matrix=((0.02, 0.98), (0.95, 0.05))), 0, 1),
    ],
)
def test_under_noise_an_item_is_called_by_its_retest_and_never_proved(assay, positive, negative):
    outcomes = [positive if pool else negative for pool in A_AND_E]
    got = answer(outcomes, assay, retests={"A": positive, "B": negative})
    assert got.calls[:2] == ["positive", "negative"]
    assert not got.certain[:2].any()


def test_with_exact_counts_a_retest_is_a_proof_or_a_contradiction():
    got = answer(A_AND_E, CountAssay(), retests=[1, *[None] * 8])
    assert (got.status, got.to_json(ARRAY)["positives"]) == ("unique", ["A", "E"])
    got = answer(ONLY_A, CountAssay(), retests={"A": 0})
    assert got.calls == ["no call"] * 9
    assert "the retest of sample 'A'" in got.warnings[0]
    assert all(pool < ARRAY.n_pools for pool in got.suspect_pools)


def test_a_retest_that_leaves_pools_unexplained_says_whom_else_to_retest():
    got = answer(ONLY_A, retests={"A": [0, 0]}, confidence=0.9)
    assert got.calls[0] == "negative"
    assert not got.defective[0]
    assert [ITEMS[item] for item in got.retest] == list("BCDG")
    assert (codes(got)[-1], got.findings[-1].pools) == ("pool_unexplained", ("r", "u"))


def strong_sample(retests):
    """Sample 7 reads Ct 22 alone, and is the only positive."""
    design = generate(Recipe(n_items=96, pools_per_item=3, n_pools=24))
    cts = [25.6 if 7 in pool else 0 for pool in design.pools()]
    return answer(cts, QpcrAssay(), design, follow_ups=[FollowUp([7], ct) for ct in retests])


def test_one_retest_never_overrules_the_probability():
    got = strong_sample([0])
    assert (got.calls[7], got.posteriors[7] > 0.99, got.next_tests) == ("retest", True, [(7,)])
    (finding,) = [each for each in got.findings if each.code == "retest_contradicts_pools"]
    assert (finding.level, finding.samples, len(finding.pools)) == ("check", (7,), 3)


def test_two_retests_that_agree_are_followed_with_a_finding():
    got = strong_sample([0, 0])
    assert got.calls[7] == "negative"
    assert "retests_overrule_pools" in codes(got)


def test_a_second_retest_that_agrees_with_the_pools_settles_the_call():
    got = strong_sample([0, 22.1])
    assert (got.calls[7], got.retest) == ("positive", [])
    assert "retests_disagree" in codes(got)


@pytest.mark.parametrize("assay", [QpcrAssay(), CtAssay(cutoff=38)])
@pytest.mark.parametrize(("alone", "warned"), [(36.5, True), (24, False)])
def test_a_pool_far_stronger_than_its_members_is_named(assay, alone, warned):
    design = Design.from_pools([range(6), range(6, 12)])
    got = answer([22, 0], assay, design, retests=[alone, 0, 0, 0, 0, 0, *[None] * 6])
    assert ("pool_stronger_than_members" in codes(got)) == warned


def test_repeats_that_disagree_leave_the_item_in_doubt():
    assert answer(A_AND_E, retests={"A": [1, 0]}).calls[0] == "retest"


def test_a_retest_gives_a_call_to_an_item_whose_pools_have_no_result():
    outcomes = [None, 0, 0, None, 0, 0]
    assert answer(outcomes).calls[0] == "not tested"
    assert answer(outcomes, retests={"A": 1}).calls[0] == "positive"


@pytest.mark.parametrize("assay", [BINARY, CountAssay()])
def test_positives_can_be_confirmed(assay):
    assert answer(ONLY_A, assay, confidence=0.9).calls[0] == "positive"
    asked = {"confidence": 0.9, "confirm_positives": True}
    assert answer(ONLY_A, assay, **asked).calls == ["retest"] + ["negative"] * 8
    assert answer(ONLY_A, assay, retests={"A": 1}, **asked).calls[0] == "positive"


@pytest.mark.parametrize(
    ("retests", "said"),
    [
        ({"Z": 1}, "no sample 'Z'"),
        ([1], "there are 1"),
        ({"A": 2}, "sample 'A': 2 is not a binary"),
    ],
)
def test_a_bad_retest_is_refused_by_name(retests, said):
    with pytest.raises(InvalidInput, match=f"retests: .*{said}"):
        answer(ONLY_A, retests=retests)


def test_a_retest_is_never_spread_over_the_plates_of_a_batch():
    with pytest.raises(InvalidInput, match="belongs to one plate"):
        decode_batch(ARRAY, [ONLY_A, A_AND_E], DecodeOptions(BINARY, retests={"A": 1}))


@pytest.mark.parametrize(("other_late_pools", "warned"), [(0, True), (2, True), (20, False)])
def test_ct_names_a_sample_whose_pools_all_amplified_late(other_late_pools, warned):
    design = generate(Recipe(n_items=96, pools_per_item=5, n_pools=40))
    own = np.array([7 in pool for pool in design.pools()])
    cts = np.where(own, 38.6, 0.0)
    cts[np.flatnonzero(~own)[:other_late_pools]] = 39.0
    got = answer(cts.tolist(), CtAssay(cutoff=38), design)
    assert got.calls == ["negative"] * 96
    assert any("Every pool of sample 7 amplified" in warning for warning in got.warnings) == warned


def test_retests_that_disagree_call_nobody_negative():
    result = answer([0] * 6, retests={"E": [1, 0]})
    assert (result.calls[4], result.retest) == ("retest", [4])
    assert "The retests of" in result.warnings[0]


@pytest.mark.parametrize(("confidence", "warned"), [(0.9, True), (0.99, False)])
def test_a_positive_pool_is_followed_up_however_thin_its_suspicion_is_spread(confidence, warned):
    design = generate(Recipe(family="dorfman", n_items=32, pool_size=16))
    result = answer([1, 0], design=design, confidence=confidence)
    assert result.retest == design.pools()[0]
    assert ("pool_unexplained" in codes(result)) == warned


HIDDEN = Design.from_pools([[0, 1, 2], [0], [0], [1], [2]], items=list("ABC"))


def test_an_item_that_lost_a_pool_and_has_no_negative_one_is_not_negative():
    result = decode(HIDDEN, [1, 1, 1, None, 0], DecodeOptions(BINARY, prevalence=0.002))
    assert result.calls == ["positive", "retest", "negative"]
    assert (codes(result)[-1], result.findings[-1].samples) == ("lost_pool", ("B",))


@pytest.mark.parametrize(
    ("clearing", "call"), [("probability", "negative"), ("negative_test", "retest")]
)
def test_a_negative_may_be_made_to_need_a_negative_test(clearing, call):
    design = Design.from_pools([[0, 1], [0], [0]])
    options = {"prevalence": 0.002, "clearing": clearing}
    assert decode(design, [1, 1, 1], DecodeOptions(BINARY, **options)).calls[1] == call
    cleared = DecodeOptions(BINARY, retests=[None, 0], **options)
    assert decode(design, [1, 1, 1], cleared).calls[1] == "negative"
    assert decode(design, [1, 1, 1], DecodeOptions(**options)).calls[1] == "negative"  # a proof


def test_a_follow_up_of_one_item_is_a_retest():
    by_label = answer(A_AND_E, follow_ups=[FollowUp(["B"], 0), FollowUp([0], 1)])
    assert by_label.to_json(ARRAY) == answer(A_AND_E, retests={"A": 1, "B": 0}).to_json(ARRAY)


def test_a_pooled_follow_up_is_a_pool_like_any_other():
    larger = Design.from_pools([*ROWS_AND_COLUMNS, [1, 3]])
    pooled = answer(A_AND_E, follow_ups=[FollowUp(["D", "B"], 0)])
    assert pooled.posteriors == pytest.approx(answer([*A_AND_E, 0], design=larger).posteriors)


def test_a_round_that_is_not_the_last_pools_the_samples_in_doubt():
    design = generate(Recipe(family="dorfman", n_items=32, pool_size=16))
    last, pooled = (answer([1, 0], design=design, rounds_left=left) for left in (1, 2))
    assert last.next_tests == [(item,) for item in last.retest]
    assert 1 < len(pooled.next_tests) < len(last.next_tests)
    assert sorted(item for test in pooled.next_tests for item in test) == pooled.retest
    assert {pooled.calls[item] for item in pooled.retest} == {"retest"}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"follow_ups": [FollowUp(["A", "Z"], 0)]}, "test 0 holds 'Z', which is not in the design"),
        ({"follow_ups": [FollowUp([9], 0)]}, "holds 9, which"),
        ({"follow_ups": [FollowUp(["A", 0], 0)]}, "holds 0 twice"),
        ({"follow_ups": [FollowUp(["A", "B"], 2)]}, "test 0: 2 is not a binary"),
        ({"rounds_left": 0}, "rounds_left: 0 is not from 1 to 3"),
    ],
)
def test_a_bad_follow_up_is_refused(options, said):
    with pytest.raises(InvalidInput, match=said):
        answer(ONLY_A, **options)


def test_a_plate_that_was_given_up_can_be_reported_once_its_samples_are_tested_alone():
    cts = [24.0, 25.5, 31.0, 24.1, 25.4, 31.2]
    first = answer(cts, QpcrAssay())
    assert (first.status, first.findings[0].level) == ("unresolved", "stop")
    done = answer(cts, QpcrAssay(), retests=[22.4, 0, 0, 0, 23.9, 0, 0, 0, 29.5])
    assert (done.calls.count("positive"), done.retest) == (3, [])
    assert "stop" not in [finding.level for finding in done.findings]
