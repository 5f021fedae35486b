import errno
import os
from pathlib import Path

import numpy as np
import pytest
from numba import types

from app.engine.core import kernel_cache
from app.engine.core.jit import inline, kernel, without_waiting
from tests.bodies import PLATE, refusal
from tests.processes import Server, wait_for


def double(number):
    return 2 * number


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "CACHE_FOLDER", tmp_path)
    monkeypatch.setattr(kernel_cache, "_faults", [])
    return tmp_path


def comes_from_the_cache():
    compiled = kernel(double)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:60] + bytes(40) + data[100:],
    ],
    ids=["empty", "cut short", "a hole"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    assert not comes_from_the_cache()
    (path,) = folder.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]
    assert kernel_cache.cache_fault() is None


def test_kernels_run_without_a_cache_on_a_full_disk(folder, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, False]
    assert kernel_cache.cache_fault() == "No space left on device"


def test_kernels_run_with_no_folder_at_all(folder, monkeypatch):
    monkeypatch.setattr(kernel_cache, "CACHE_FOLDER", None)
    assert not comes_from_the_cache()
    assert kernel_cache.cache_fault()


def test_a_kernel_that_another_process_is_compiling_can_be_left_to_it(folder):
    with kernel_cache.KernelCache(double).one_compiler((types.int64,), wait=True):
        with without_waiting(), pytest.raises(kernel_cache.BeingCompiled):
            kernel(double)(21)
        assert kernel(double)(0.5) == 1
    with without_waiting():
        assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]


def test_a_function_is_compiled_once_for_a_zero_and_for_integers_of_any_width(folder):
    doubled = inline(double)

    @kernel
    def total(small, large):
        return doubled(0) + doubled(small[0]) + doubled(large)

    assert total(np.array([2**30], np.int32), 1) == 2**31 + 2
    assert doubled.signatures == [(types.int64,)]


def test_ready_names_a_failure_to_compile_and_the_api_stays_up(tmp_path):
    Path(tmp_path, "sitecustomize.py").write_text(
        "import numba.core.dispatcher as dispatcher\n"
        "def fail(*arguments): raise MemoryError\n"
        "dispatcher.Dispatcher.compile = fail\n"
    )
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    with Server(tmp_path, PYTHONPATH=path) as server:
        wait_for(lambda: server.events("the kernels could not be compiled"))
        for response in (server.client.get("/ready"), server.client.post("/v1/decode", json=PLATE)):
            assert "MemoryError" in refusal(response, 503, "kernels_failed")
        assert not server.events("child ended")
