import re

import numpy as np
import pytest
from pydantic import ValidationError

from app.engine.design import Design
from app.engine.families import generate
from app.engine.families.quality import assess, mistakes
from app.engine.recipe import Recipe
from app.errors import InvalidInput
from tests import naive
from tests.engine import kit

# A plate pooled today must decode next year. Never change these: add a family instead.
PINNED = [
    ("regular", 1024, 3, {"pool_size": 6}, 0, "a7a753e83e91eda672f413a76e583c02"),
    ("regular", 384, 4, {"n_pools": 52}, 7, "5fd3a9635c46dfe0338a6f8d47a76b98"),
    ("regular", 35, 3, {"n_pools": 15}, 1, "c7dfff6d097df014dd09fd1555a040f6"),
    ("optimized", 96, 3, {"n_pools": 26}, 0, "09c07b47f2ea35f720b546c8225cf9a3"),
    ("optimized", 384, 4, {"n_pools": 50}, 0, "c845935a1a384c4983ae72bdc8fa1a5f"),
    ("coupled", 16380, 5, {"n_pools": 5460}, 0, "e545df09fdd5a7d800006612be1e04bd"),
    ("coupled", 1000, 3, {"pool_size": 9, "blocks": 7}, 2, "08b5f60c554f638f77de148750b15625"),
    ("quick", 93, 2, {"n_pools": 16}, 0, "3bcc98c1b8da305f9229b2aaf97d7b3e"),
    ("quick", 384, 3, {"n_pools": 48}, 0, "48c02969b51c1a1b627cf4c006160d3e"),
]


@pytest.mark.parametrize(("family", "n_items", "degree", "size", "seed", "expected"), PINNED)
def test_a_recipe_always_gives_the_same_design(family, n_items, degree, size, seed, expected):
    recipe = Recipe(family=family, n_items=n_items, pools_per_item=degree, seed=seed, **size)
    assert generate(recipe).id == expected


@pytest.mark.parametrize("family", ["regular", "optimized", "coupled", "quick"])
def test_any_sizes_give_a_sound_design(family):
    rng, made = np.random.default_rng(1), 0
    while made < (6 if family == "optimized" else 40):
        n_items, degree = int(rng.integers(1, 60)), int(rng.integers(1, 6))
        size = {str(rng.choice(["n_pools", "pool_size"])): int(rng.integers(1, 30))}
        try:
            recipe = Recipe(family=family, n_items=n_items, pools_per_item=degree, **size)
        except ValidationError:
            continue
        design, made = generate(recipe), made + 1
        assert Design.from_pools(design.pools(), n_items).id == design.id  # no item twice
        assert (design.pools_per_item == degree).all()
        assert design.n_pools == recipe.pool_count
        assert 1 <= design.pool_sizes.min() <= design.largest_pool <= recipe.largest_pool
        assert recipe.largest_pool <= size.get("pool_size", n_items)
        if family != "coupled":
            assert np.ptp(design.pool_sizes) <= 1


@pytest.mark.parametrize(
    ("n_items", "degree", "n_pools"),
    [(7, 3, 7), (12, 3, 9), (28, 2, 8), (35, 3, 15), (81, 4, 36), (128, 3, 64), (384, 4, 96)],
)
def test_there_are_no_four_cycles_where_the_sizes_allow(n_items, degree, n_pools):
    assert naive.four_cycles(kit.regular(n_items, degree, n_pools=n_pools).pools()) == 0


def test_optimized_designs_fail_fewer_plates_than_regular_ones():
    def failures(family):
        design = generate(Recipe(family=family, n_items=96, pools_per_item=3, n_pools=34))
        return kit.run(kit.experiment(design, 0.06, decoder="auto"), 4000).failed_trials

    assert failures("optimized") < 0.75 * failures("regular")


def test_a_coupled_item_is_in_one_pool_of_each_of_the_next_blocks():
    recipe = Recipe(family="coupled", n_items=600, pools_per_item=3, n_pools=240, blocks=6)
    pools = generate(recipe).graph.item_pools.reshape(600, 3)
    assert (pools // 30 == np.arange(600)[:, None] // 100 + np.arange(3)).all()


def test_coupling_decodes_far_past_the_papers_design_with_as_many_pools():
    coupled = generate(Recipe(family="coupled", n_items=16380, pools_per_item=5, n_pools=5460))
    assert kit.run(kit.experiment(coupled, 0.19, decoder="auto"), 16).failed_trials == 0
    assert kit.run(kit.experiment(kit.regular(16380, pool_size=9), 0.19), 16).failed_trials == 16


@pytest.mark.parametrize(
    ("n_items", "degree", "n_pools", "blocks", "warns"),
    [
        (1024, 6, 512, None, True),
        (1024, 8, 512, 16, False),
        (16380, 16, 5460, None, True),
        (16380, 5, 5460, None, False),
    ],
)
def test_a_chain_with_far_too_few_blocks_warns(n_items, degree, n_pools, blocks, warns):
    sizes = {"n_items": n_items, "pools_per_item": degree, "n_pools": n_pools}
    assert bool(Recipe(family="coupled", blocks=blocks, **sizes).warnings) == warns
    assert Recipe(**sizes).warnings == []


def test_the_blocks_that_the_warning_advises_fail_far_fewer_plates():
    def failures(recipe):
        return kit.run(kit.experiment(generate(recipe), 0.5), 128).failed_trials

    short = Recipe(family="coupled", n_items=1024, pools_per_item=6, n_pools=512)
    advised = int(re.search(r"about (\d+)", short.warnings[0])[1])
    assert 10 * failures(short.model_copy(update={"blocks": advised})) < failures(short)


def test_four_cycles_are_counted_exactly():
    rng = np.random.default_rng(2)
    for n_items, n_pools in [(30, 8), (8, 30), (15, 15)]:
        pools = kit.random_pools(rng, n_items, n_pools, 8)
        assert assess(Design.from_pools(pools)).four_cycles == naive.four_cycles(pools)


@pytest.mark.parametrize(
    ("pools", "weakness"),
    [
        ([[0, 1], [0, 1, 2]], "Samples 0 and 1 have the same pools"),
        ([[0, 2]], "No pool holds sample 1, so it is never tested"),
        ([[0], []], "No sample goes into pool 1"),
        ([[0], [0], [1]], "Pools 0 and 1 have the same samples"),
        ([[0, 1], [1, 2]], "among samples 0, 1 and 2 give the same results"),
        ([[0], [0, 1, 2, 3]], "unbalanced"),
    ],
)
def test_weaknesses_are_named(pools, weakness):
    assert weakness in " ".join(assess(Design.from_pools(pools)).warnings)


def test_what_a_lab_cannot_change_is_no_mistake():
    crowded = generate(Recipe(n_items=96, pools_per_item=3, n_pools=16))
    quality = assess(crowded)
    assert quality.four_cycles > 0
    assert "cycle" not in " ".join(quality.warnings)
    assert mistakes(Design.from_pools([[0, 1], [1, 2]])) == []
    assert len(mistakes(Design.from_pools([[0, 1], [0, 1], []], 3))) == 4


def test_a_sound_design_has_no_warnings():
    assert assess(kit.regular(1024)) == (0, [])


def test_the_id_follows_membership_and_labels_but_not_the_form():
    listed = Design.from_pools([[1, 0], [1, 2]])
    assert listed.id == Design.from_matrix([[1, 1, 0], [0, 1, 1]]).id
    labelled = Design.from_labels({"P1": ["a", "b"], "P2": ["b", "c"]})
    assert (labelled.structure_id, labelled.id != listed.id) == (listed.structure_id, True)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Design.from_pools([[0], [1, 1]]), "sample 1 is in pool 1 twice"),
        (lambda: Design.from_pools([[0], [3]], 3), "pool 1 holds sample index 3"),
        (lambda: Design.from_pools([[-1]]), "pool 0 holds sample index -1"),
        (lambda: Design.from_pools([[]]), "no sample in any pool"),
        (lambda: Design.from_pools([[0, 1]], items=["a", "a"]), "'a' appears twice"),
        (lambda: Design.from_labels({"P": ["a", "a"]}), "sample 'a' is in pool 'P' twice"),
        (lambda: Design.from_labels({"P": ["a"]}, items=["b"]), "'a', which is not in `items`"),
        (lambda: Design.from_matrix([[1, 0], [1]]), "row 1 has 1 entries"),
        (lambda: Design.from_matrix([[1, 2]]), "row 0, column 1 is 2"),
    ],
)
def test_a_bad_design_is_refused_by_cause_and_place(build, cause):
    with pytest.raises(InvalidInput, match=re.escape(cause)):
        build()


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ({}, "exactly one of"),
        ({"n_pools": 5, "pool_size": 6}, "exactly one of"),
        ({"n_pools": 2}, "above the number of pools"),
        ({"pool_size": 11}, "above n_items"),
        ({"n_pools": 31}, "cannot be filled"),
        ({"n_pools": 5, "blocks": 2}, "applies to the coupled family"),
        ({"n_pools": 5, "blocks": 9, "family": "coupled"}, "lower blocks"),
    ],
)
def test_impossible_degrees_are_refused(numbers, cause):
    with pytest.raises(ValidationError, match=cause):
        Recipe(n_items=10, pools_per_item=3, **numbers)
