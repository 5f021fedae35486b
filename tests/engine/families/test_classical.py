from itertools import product

import pytest
from pydantic import ValidationError

from app.engine.design import Design
from app.engine.families import Recipe, assess, generate
from app.files.cells.wells import lay_out


def array(n_items, rows, columns):
    return Recipe(family="array", n_items=n_items, rows=rows, columns=columns)


def dorfman(n_items, pool_size):
    return Recipe(family="dorfman", n_items=n_items, pool_size=pool_size)


def test_an_array_has_a_pool_for_each_column_and_row_and_none_empty():
    columns = [[0, 3], [1, 4], [2, 5], [6], [7]]
    assert generate(array(8, 2, 3)).pools() == [*columns, [0, 1, 2], [3, 4, 5], [6, 7]]


def test_dorfman_pools_are_columns_and_the_rest_is_dealt():
    columns = [[column, column + 12] for column in range(12)]
    assert generate(dorfman(29, 2)).pools() == [*columns, [24, 27], [25, 28], [26]]


def test_a_recipe_knows_its_sizes():
    recipes = [array(*sizes) for sizes in product(range(1, 30), (1, 2, 5), (1, 3, 4))]
    recipes += [dorfman(n, size) for n in range(1, 130) for size in (1, 2, 7, 10) if size <= n]
    for recipe in recipes:
        design = generate(recipe)
        assert Design.from_pools(design.pools(), recipe.n_items).id == design.id
        assert (design.pools_per_item == recipe.pools_per_item).all()
        assert design.pool_sizes.min() >= 1
        assert (design.n_pools, design.largest_pool) == (recipe.pool_count, recipe.largest_pool)


@pytest.mark.parametrize("recipe", [dorfman(96, 4), dorfman(384, 8), array(384, 8, 12)])
def test_a_row_of_a_rack_goes_to_a_row_of_pools_in_one_stroke(recipe):
    design = generate(recipe)
    racks = lay_out(design.n_items, None, None, "rows").spots
    wells = lay_out(design.n_pools, None, None, "rows").spots
    strokes = set()
    for source, pool in zip(racks, design.graph.item_pools[:: recipe.pools_per_item], strict=True):
        assert wells[pool].well.column == source.well.column
        strokes.add((source.plate, source.well.row, wells[pool].well.row))
    assert len(strokes) == design.n_items // 12


@pytest.mark.parametrize(
    "recipe",
    [dorfman(100, 8), Recipe(n_items=96, pools_per_item=1, pool_size=8), array(100, 8, 12)],
)
def test_the_only_warning_is_that_retests_are_needed(recipe):
    (warning,) = assess(generate(recipe)).warnings
    assert warning.startswith("Each sample is in")
    assert warning.endswith("need retests.")


def test_a_recipe_survives_json_and_other_families_dump_no_array_fields():
    for recipe in (array(96, 8, 12), dorfman(96, 8)):
        assert Recipe.model_validate_json(recipe.model_dump_json()) == recipe
    assert Recipe(n_items=6, pools_per_item=2, n_pools=4).model_dump_json() == (
        '{"family":"regular","n_items":6,"pools_per_item":2,"n_pools":4,"pool_size":null,'
        '"blocks":null,"seed":0}'
    )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"family": "array", "rows": 8}, "columns is missing"),
        ({"family": "array", "rows": 8, "columns": 12, "n_pools": 20}, "n_pools does not apply"),
        ({"family": "array", "rows": 8, "columns": 12, "pools_per_item": 3}, "is 2 in the array"),
        ({"family": "dorfman"}, "pool_size is missing"),
        ({"family": "dorfman", "pool_size": 8, "seed": 1}, "seed does not apply"),
        ({"family": "dorfman", "pool_size": 8, "blocks": 2}, "applies to the coupled family"),
        ({"pools_per_item": 2, "n_pools": 20, "rows": 8}, "apply to an array"),
        ({"n_pools": 20}, "pools_per_item\n  Field required"),
    ],
)
def test_another_familys_fields_are_refused(fields, cause):
    with pytest.raises(ValidationError, match=cause):
        Recipe(n_items=96, **fields)
