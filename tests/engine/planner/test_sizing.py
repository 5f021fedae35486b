import numpy as np
import pytest
from pydantic import ValidationError

from app.engine.families import generate
from app.engine.planner import Rung, Sizing, design_for
from app.errors import InvalidInput


def _sizing(*rungs, **more):
    fields = "n_items", "n_pools", "pools_per_item", "confidence", "array"
    return Sizing(ladder=[Rung(**dict(zip(fields, r, strict=False))) for r in rungs], **more)


LADDER = _sizing((6, 1, 1, 0.97), (24, 6, 2, 0.98), (48, 10, 2, 0.98), (96, 18, 3, 0.995))
BY_HAND = _sizing((6, 1, 1, 0.97), (60, 17, 2, 0.98, (5, 12)), (96, 20, 2, 0.98, (8, 12)))


@pytest.mark.parametrize("sizing", [LADDER, BY_HAND])
def test_every_size_has_a_design_with_no_empty_pool_and_no_item_left_out(sizing):
    for n_items in range(1, 97):
        design, confidence = design_for(sizing, n_items, 0.03)
        assert design.n_items == n_items
        assert design.pool_sizes.min() >= 1 <= design.pools_per_item.min()
        assert design.n_pools <= n_items
        assert 0.97 <= confidence <= 0.995
        assert design.structure_id == generate(sizing.recipe(n_items)[0]).structure_id


def test_sizes_between_rungs_are_interpolated_and_small_ones_get_even_pools():
    sizes = (1, 6, 7, 23, 24, 36, 72, 96)
    assert [design_for(LADDER, n, 0.03)[0].n_pools for n in sizes] == [1, 1, 2, 4, 6, 8, 14, 18]
    assert design_for(LADDER, 72, 0.03)[1] == 0.99
    assert sorted(design_for(LADDER, 7, 0.03)[0].pool_sizes) == [3, 4]


def test_no_pool_is_above_the_limit():
    sizing = _sizing((6, 1, 1, 0.97), (24, 6, 2, 0.98), (96, 24, 2, 0.98), max_pool_size=8)
    assert max(design_for(sizing, n, 0.03)[0].largest_pool for n in range(1, 97)) == 8


def test_items_at_high_risk_get_small_pools_or_their_own():
    risks = np.full(60, np.nan)
    risks[[3, 9]], risks[[10, 20, 30]], risks[5] = (0.5, 1.0), 0.15, 0.0
    design, _ = design_for(LADDER, 60, 0.03, risks)
    assert design.pools()[-3:] == [[9], [3], [10, 20, 30]]
    assert design.pools_per_item[[3, 9, 10, 5, 0]].tolist() == [1, 1, 1, 2, 2]


def test_a_raised_risk_on_many_items_adds_pools():
    plain = design_for(LADDER, 60, 0.03, np.full(60, np.nan))[0]
    assert design_for(LADDER, 60, 0.03, np.full(60, 0.06))[0].n_pools > plain.n_pools == 12


def test_where_no_pool_pays_each_item_is_tested_alone():
    assert design_for(LADDER, 40, 0.35)[0].pools() == [[item] for item in range(40)]


def test_what_the_ladder_cannot_serve_is_refused():
    with pytest.raises(InvalidInput, match="1 to 96 samples, not 97"):
        design_for(LADDER, 97, 0.03)
    with pytest.raises(ValidationError, match="must rise"):
        _sizing((6, 1, 1, 0.97), (6, 2, 1, 0.97))
