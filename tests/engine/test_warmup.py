import subprocess
import sys

# In a process of its own, where no other test has compiled anything.
_START = """
import sys


def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("app.engine")]
    values = [value for module in modules for value in vars(module).values()]
    kernels = [value for value in values if hasattr(value, "py_func")]
    kernels = [kernel for kernel in kernels if kernel.targetoptions.get("nogil")]
    names = {kernel: f"{kernel.__module__}.{kernel.__name__}" for kernel in kernels}
    return {(names[kernel], types) for kernel in kernels for types in kernel.signatures}
"""

_EVERYTHING = """
import numpy as np

from app.engine.decode import decode, decode_batch
from app.engine.families import generate
from app.engine.families.quality import assess
from app.engine.recipe import Recipe
from app.engine.warmup import warm_up
from tests.engine import kit


warm_up()
before, rng = loaded(), np.random.default_rng(0)
for family in ("regular", "optimized", "coupled"):
    design = generate(Recipe(family=family, n_items=90, pools_per_item=3, n_pools=20))
    assess(design)
for assay in kit.ASSAYS.values():
    for name in ("peeling", "paper", "bp", "auto")[assay is not kit.COUNT :]:
        settings = {"search_budget": 30_000} if name == "auto" else {}
        settings |= {"damping": 0} if name == "bp" else {}
        for prevalence in (0.03, 0.3):
            plates = [kit.draw_plate(rng, design, prevalence, assay)[1] for _ in range(2)]
            plates[1][::2] = plates[0][::2]
            for priors in (None, [0, 1, 1e-40] + [None] * 87):
                chosen = kit.options(assay, name, priors=priors, **settings)
                decode(design, plates[1], chosen)
                decode_batch(design, plates, chosen)
            kit.run(kit.experiment(design, prevalence, assay, name, **settings), 5, 2)
qpcr = {"kind": "qpcr", "cutoff": 40, "sigma": 1}
decode(design, [None, [0, 30], 2] + [0, 25.5] * 8 + [0], kit.options(qpcr, damping=0))
kit.run(kit.experiment(design, 0.03, qpcr), 5, 2)
assert len(before) > 20
assert loaded() == before, loaded() - before
"""

_USUAL_PLATES = """
import numpy as np

from app.engine.decode import decode
from app.engine.families import generate
from app.engine.families.quality import assess
from app.engine.recipe import Recipe
from app.engine.warmup import GROUPS
from app.kernels.needs import FOR_A_DESIGN, for_a_decode
from tests.engine import kit


def load(groups):
    for group in groups:
        for call in GROUPS[group]:
            call()
    return loaded()


before, rng = load(FOR_A_DESIGN), np.random.default_rng(0)
recipe = Recipe(family="optimized", n_items=90, pools_per_item=3, n_pools=20)
assess(design := generate(recipe))
assert loaded() == before, loaded() - before
# Each needs more than the one before it, or other kernels altogether.
for assay in ({"kind": "qpcr"}, kit.COUNT, *kit.ASSAYS.values()):
    options = kit.options(assay)
    cts = [25.5, 27, 30] + [0] * 17
    outcomes = cts if assay["kind"] == "qpcr" else kit.draw_plate(rng, design, 0.02, assay)[1]
    before = load(for_a_decode(design, options))
    decode(design, outcomes, options)
    assert loaded() == before, (assay, loaded() - before)
"""

_COMMAND = """
from app.cli.main import main

assert main("decode examples/lab/design.csv examples/lab/results.csv --assay qpcr".split()) == 0
folders = {name.split(".")[2] for name, _ in loaded()}
assert "loads" in folders
assert not folders & {"solvers", "simulate", "thresholds"}, folders
"""


def run(script):
    done = subprocess.run([sys.executable, "-c", _START + script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_no_kernel_is_left_to_compile_after_the_warm_up():
    run(_EVERYTHING)


def test_the_groups_that_a_usual_request_waits_for_hold_all_its_kernels():
    run(_USUAL_PLATES)


def test_the_decode_command_compiles_only_what_it_uses():
    run(_COMMAND)
