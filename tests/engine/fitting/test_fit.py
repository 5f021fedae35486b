import math

import numpy as np
import pytest

from app.engine.assays import QpcrAssay
from app.engine.fitting import LabData, fit_assay
from app.errors import InvalidInput
from tests.engine import labs

TRUTH = {
    "one_copy_ct": 35.5,
    "sigma": 0.3,
    "efficiency": 0.92,
    "pool_offset": -1.5,
    "single_sigma": 1.0,
    "loads": {"mean": 26, "sd": 5},
}


def fit(**data):
    return fit_assay(LabData(**data))


def finding(answer, code):
    return next((each for each in answer.findings if each.code == code), None)


def series(levels, wells=3):
    return [
        {"copies": copies, "ct": 39 - 3.32 * math.log10(copies) + 0.1 * (well % 3 - 1)}
        for copies in levels
        for well in range(wells)
    ]


def test_nine_simulated_labs_in_ten_are_recovered():
    rng, truth, close = np.random.default_rng(0), QpcrAssay(**TRUTH), []
    for _ in range(20):
        standards = labs.standards(rng, truth)
        alone = fit(standards=standards).assay
        paired = fit(standards=standards, pairs=labs.pairs(rng, truth, samples=100)).assay
        close.append(
            [
                alone.one_copy_ct == pytest.approx(35.5, abs=0.5),
                alone.sigma == pytest.approx(0.3, rel=0.25),
                alone.efficiency == pytest.approx(0.92, abs=0.04),
                paired.pool_offset == pytest.approx(-1.5, abs=0.3),
                (paired.sigma, paired.single_sigma) == pytest.approx((0.3, 1.0), rel=0.25),
            ]
        )
    assert np.mean(close, axis=0).min() >= 0.9


@pytest.mark.parametrize("ct", [12.0, 34.0, 0.0])
def test_one_bad_standard_is_named_and_moves_nothing(ct):
    standards = labs.standards(np.random.default_rng(0), QpcrAssay(**TRUTH), wells=6)
    before = fit(standards=standards[:-1]).assay
    after = fit(standards=[*standards[:-1], standards[-1] | {"ct": ct, "well": "H12"}])
    assert after.assay.one_copy_ct == pytest.approx(before.one_copy_ct, abs=0.05)
    assert (after.assay.sigma, after.assay.dropout) == pytest.approx(
        (before.sigma, 0.005), rel=0.01
    )
    assert "'H12'" in finding(after, "outlying_standard" if ct else "standard_failed").message


@pytest.mark.parametrize("error", [3.0, 12.0])
def test_one_bad_pool_is_named_and_moves_nothing(error):
    _, data = labs.lab(0, TRUTH)
    bad, *rest = sorted(data["pairs"], key=lambda pair: pair["single_ct"] or 99)
    before = fit(**data | {"pairs": rest}).assay
    after = fit(**data | {"pairs": [*rest, bad | {"pool_ct": bad["pool_ct"] + error}]})
    assert after.assay == before
    assert bad["sample"] in finding(after, "outlying_pair").samples


def test_expected_agreement_is_what_pools_then_detect():
    truth, data = labs.lab(1, TRUTH | {"pool_offset": 2})
    answer = fit(**data)
    sizes = [5, 10, 20, answer.largest_pool]
    later = [p for p in labs.pairs(np.random.default_rng(2), truth, 4000, sizes) if p["single_ct"]]
    seen = [np.mean([p["pool_ct"] > 0 for p in later if p["pool_size"] == size]) for size in sizes]
    expected = [row.expected_agreement for row in answer.pooling]
    assert seen == pytest.approx([*expected, 0.85], abs=0.06)


def test_past_positives_are_kept_as_given_unless_single_tests_are_noisy():
    _, data = labs.lab(0, TRUTH | {"single_sigma": 2.0})
    assert list(fit(positives=data["positives"]).assay.loads.cts) == data["positives"]
    assay = fit(**data).assay
    assert np.mean(assay.loads.cts) == pytest.approx(np.mean(data["positives"]), abs=0.01)
    variance = np.var(assay.loads.cts) + assay.single_sigma**2
    assert variance == pytest.approx(np.var(data["positives"]), rel=0.01)


def test_agreement_has_wilsons_interval():
    pairs = [{"pool_size": 4, "single_ct": 25.0, "pool_ct": 27.0 * (at > 1)} for at in range(20)]
    (row,) = fit(pairs=pairs).pooling
    assert (row.pairs, row.agreement, row.mean_shift, row.expected_agreement) == (20, 0.9, 2, None)
    assert row.agreement_interval == pytest.approx((0.6990, 0.9721), abs=1e-4)


def test_pairs_alone_show_the_limit_and_overrule_hopeful_standards():
    rng, truth = np.random.default_rng(0), QpcrAssay(one_copy_ct=33, loads={"mean": 28, "sd": 4})
    pairs = labs.pairs(rng, truth, samples=100)
    assert fit(pairs=pairs).assay.one_copy_ct == pytest.approx(33, abs=0.5)
    both = fit(pairs=pairs, standards=labs.standards(rng, QpcrAssay()))
    assert both.assay.one_copy_ct == pytest.approx(33, abs=0.5)
    assert finding(both, "pools_miss_more")


def test_frequent_faults_are_measured():
    truth = QpcrAssay(dropout=0.1, stray=0.08)
    answer = fit(standards=labs.standards(np.random.default_rng(0), truth, wells=200))
    assert (answer.assay.dropout, answer.assay.stray) == pytest.approx((0.1, 0.08), abs=0.04)
    assert answer.assay.one_copy_ct == pytest.approx(38, abs=0.5)
    assert answer.lod95 is None
    assert finding(answer, "no_lod95")


@pytest.mark.parametrize(
    ("data", "code"),
    [
        ({"standards": series([100, 1000, 10_000])}, "detection_limit_unmeasured"),
        (
            {"standards": [*series([1e3, 1e4, 1e5]), {"copies": 1e3, "ct": 0}]},
            "detection_limit_unmeasured",
        ),
        ({"standards": series([10], wells=1)}, "few_standards"),
        ({"standards": [{"copies": 0, "ct": 0}]}, "detection_limit_unmeasured"),
        ({"pairs": [{"pool_size": 5, "single_ct": 25.0, "pool_ct": 32.0}]}, "few_pairs"),
        ({"positives": [24.1, 31.0]}, "few_positives"),
    ],
)
def test_too_little_data_gives_no_confident_number(data, code):
    answer = fit(**data)
    assert finding(answer, code).level == "check"
    assert (answer.lod95, answer.largest_pool, answer.assay.pool_offset) == (None, None, 0)
    assert (answer.assay.one_copy_ct, answer.assay.loads) == (38, QpcrAssay().loads)


def test_null_is_no_result_and_zero_is_no_amplification():
    wells = [*series([10, 100, 1000]), {"copies": 10, "ct": None}, {"copies": 10, "ct": 0}]
    level = fit(standards=wells).detection[0]
    assert (level.wells, level.detected) == (4, 3)


@pytest.mark.parametrize(
    ("standards", "said"),
    [
        ([{"copies": 1, "ct": 0}], "no curve"),
        ([well | {"copies": 1e6 / well["copies"]} for well in series([10, 100, 1000])], "dilution"),
        ([*series([10, 100]), *[{"copies": 0, "ct": 40}] * 4], "100% of the blanks"),
    ],
)
def test_standards_that_cannot_be_right_are_refused(standards, said):
    with pytest.raises(InvalidInput, match=said):
        fit(standards=standards)


def test_any_small_data_gives_a_fit_or_a_refusal():
    rng, fitted = np.random.default_rng(0), 0

    def ct():
        return [0, None, 1e-9, 100, 30, 30, *rng.uniform(10, 45, 4).tolist()][rng.integers(10)]

    for _ in range(100):
        copies = rng.choice([0, 1e-12, 1, 10, 100, 1e15], rng.integers(6)).tolist()
        sizes = rng.choice([2, 5, 100_000], rng.integers(15)).tolist()
        try:
            answer = fit(
                standards=[{"copies": c, "ct": ct()} for c in copies],
                pairs=[{"pool_size": n, "single_ct": ct(), "pool_ct": ct()} for n in sizes],
                positives=[ct() for _ in range(20)],
            )
        except InvalidInput:
            continue
        fitted += 1
        assert answer == answer.model_validate_json(answer.model_dump_json())
    assert fitted > 20
