"""A first start that a test steers. Each group is compiled only when the test lets it be.

The groups are stand-ins, and requests find the real kernels in the cache, so nothing is compiled.
"""

import os
from pathlib import Path

from app.engine.core.kernel_cache import CACHE_FOLDER
from app.engine.warmup import GROUPS
from tests.processes import Server, is_alive, wait_for

_STAND_INS = f"""
import os, sys, time, types

def compile_group(gate):
    while not os.path.exists(os.path.join(os.path.dirname(__file__), gate)):
        if "app.kernels.compiler" in sys.orig_argv:
            raise sys.modules["app.engine.core.kernel_cache"].BeingCompiled
        time.sleep(0.03)

groups = {{name: (lambda name=name: compile_group(name),) for name in {list(GROUPS)}}}
sys.modules["app.engine.warmup"] = types.SimpleNamespace(GROUPS=groups, warm_up=lambda: None)
"""


class FirstStart(Server):
    def __init__(self, folder, workers=0):
        self._gates, self.cache = folder / "gates", folder / "cache" / CACHE_FOLDER.name
        self._gates.mkdir()
        (self._gates / "sitecustomize.py").write_text(_STAND_INS)
        self.cache.mkdir(parents=True)
        for module in filter(Path.is_dir, CACHE_FOLDER.iterdir()):
            (self.cache / module.name).symlink_to(module)
        path = os.pathsep.join(filter(None, [str(self._gates), os.environ.get("PYTHONPATH")]))
        super().__init__(folder, workers, PYTHONPATH=path, NUMBA_CACHE_DIR=str(self.cache.parent))
        self.wait_for_event("compiler started")

    def compile(self, *groups):
        for group in groups:
            (self._gates / group).touch()
        wait_for(lambda: self.kernels()["ready"] == sum(map(self._is_open, GROUPS)))

    def _is_open(self, group):
        return (self._gates / group).exists()

    def kernels(self):
        return self.client.get("/health").json()["kernels"]

    def compilers(self):
        started = [entry["compiler_pid"] for entry in self.events("compiler started")]
        return list(filter(is_alive, started))
