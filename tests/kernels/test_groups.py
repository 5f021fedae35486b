import os
import subprocess
import sys

import pytest

from app.engine.core import kernel_cache
from app.engine.core.kernel_cache import BeingCompiled
from app.kernels import compiler, loader, markers


@pytest.fixture
def made(tmp_path, monkeypatch):
    """The calls that were made, of three groups that compile nothing."""
    made = []
    groups = {name: (lambda name=name: made.append(name),) for name in "abc"}
    monkeypatch.setattr(kernel_cache, "CACHE_FOLDER", tmp_path)
    monkeypatch.setattr(kernel_cache, "SHARED_FOLDER", None)
    monkeypatch.setattr(kernel_cache, "_faults", [])
    monkeypatch.setattr(compiler, "GROUPS", groups)
    monkeypatch.setattr(loader, "GROUPS", groups)
    return made


def test_a_compiler_turns_first_to_what_a_request_waits_for(made):
    compiler.GROUPS["a"] += (lambda: made.append("more of a"),)
    compiler.GROUPS["a"] = (lambda: loader.Loader().wait_for(["c"], 0), *compiler.GROUPS["a"])
    assert compiler.compile_all()
    assert made == ["c", "a", "more of a", "b"]
    assert loader.all_compiled()


def test_a_compiler_passes_over_a_kernel_that_another_has_taken(made):
    def taken_at_first():
        if "c" not in made:
            raise BeingCompiled
        made.append("a")

    compiler.GROUPS["a"] = (taken_at_first,)
    assert compiler.compile_all()
    assert made == ["b", "c", "a"]


def test_a_group_that_could_not_be_saved_is_not_marked_ready(made):
    kernel_cache._faults.append("No space left on device")
    assert not compiler.compile_all()
    assert (made, markers.is_marked("a", "ready")) == (["a"], False)


def test_with_no_cache_a_process_compiles_by_itself_what_is_wanted_first(made, monkeypatch):
    monkeypatch.setattr(kernel_cache, "CACHE_FOLDER", None)
    kernels = loader.Loader()
    assert not kernels.wait_for(["b"], 0)
    kernels.load_all()
    assert (made, kernels.ready, kernels.wait_for("abc", 0)) == (["b", "a", "c"], 3, True)


def test_the_marker_depends_on_the_processor_and_on_python():
    script = (
        "import sys\n"
        "from llvmlite import binding\n"
        "from app.engine.core import kernel_cache\n"
        "from app.kernels.markers import path_of\n"
        "def show():\n"
        "    kernel_cache.digest.cache_clear(), kernel_cache._platform.cache_clear()\n"
        "    print(path_of('ready', 'loads'))\n"
        "show()\n"
        "binding.get_host_cpu_name = lambda: 'another'; show()\n"
        "binding.get_host_cpu_features = binding.FeatureMap; show()\n"
        "sys.implementation.cache_tag = 'cpython-399'; show()\n"
    )
    paths = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert paths[0] == os.fspath(markers.path_of("ready", "loads"))
    assert len(set(paths)) == 4
