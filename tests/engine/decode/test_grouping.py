import pytest

from app.engine.answer import DecodeOptions
from app.engine.assays import BinaryAssay
from app.engine.decode import decode
from app.engine.families import Recipe, generate


@pytest.mark.parametrize(("pool_size", "largest"), [(1, 1), (4, 4), (32, 16)])
def test_a_follow_up_is_no_larger_than_the_first_rounds_pools(pool_size, largest):
    design = generate(Recipe(family="dorfman", n_items=64, pool_size=pool_size))
    poor = BinaryAssay(sensitivity=0.7, specificity=0.99)
    options = DecodeOptions(poor, prevalence=0.04, rounds_left=2)
    asked = decode(design, [0] * design.n_pools, options).next_tests
    assert max(map(len, asked)) == largest
