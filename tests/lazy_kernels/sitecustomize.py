"""With this folder on PYTHONPATH, a service compiles only the kernels that its requests call."""

import sys
from types import SimpleNamespace

sys.modules["app.engine.warmup"] = SimpleNamespace(GROUPS={}, warm_up=lambda: None)
