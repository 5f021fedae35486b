"""The engine beside earlier releases of itself, in one run. The plates are simulated.

python -m benchmarks.engine_releases

It needs the git history. Each release gets a process that runs `engine_work.py` on that release's
code, and the processes take turns. The first run compiles the old kernels, which takes minutes.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

_ROOT = Path(__file__).parents[1]
_FIRST, _SECOND, _NOW = "15ca05b", "b7455fa", "now"
_ROUNDS = 5
_Ask = Callable[[str], list[float]]


@contextmanager
def _process(release: str) -> Iterator[_Ask]:
    with tempfile.TemporaryDirectory() as folder:
        if release != _NOW:
            archive = subprocess.check_output(["git", "archive", release], cwd=_ROOT)
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with subprocess.Popen(
            [sys.executable, _ROOT / "benchmarks/engine_work.py"],
            env=os.environ | {"PYTHONPATH": str(_ROOT) if release == _NOW else folder},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as child:

            def ask(work: str) -> list[float]:
                print(work, file=child.stdin, flush=True)
                return json.loads(child.stdout.readline())

            yield ask


def _sweep(asks: dict[str, _Ask], title: str, work: str, beside: str, allowed: int) -> None:
    print(f"{title} (at most {allowed} times)")
    rounds = [
        {name: (asks[name](work), asks[name](beside)) for name in (_SECOND, _NOW)}
        for _ in range(_ROUNDS)
    ]
    for name in (_SECOND, _NOW):
        slow, quick = (median(each[name][side][0] for each in rounds) for side in (0, 1))
        wrong = sum(each[name][0][1] for each in rounds)
        print(
            f"  {name:8} {1e6 * slow:8.0f} µs beside {1e6 * quick:5.1f} µs: {slow / quick:6.0f} "
            f"times, with {wrong} wrong calls",
            flush=True,
        )


def _batch(asks: dict[str, _Ask], n_items: int) -> None:
    rounds = [
        {name: ask(f"batch {n_items}")[0] for name, ask in asks.items()} for _ in range(_ROUNDS)
    ]
    times = {name: median(each[name] for each in rounds) for name in asks}
    shown = [f"{name} {1e6 * s:.0f} µs ({s / times[_FIRST]:.2f})" for name, s in times.items()]
    print(f"  {n_items:5} items:", ", ".join(shown), flush=True)


def main() -> None:
    with ExitStack() as stack:
        asks = {name: stack.enter_context(_process(name)) for name in (_FIRST, _SECOND, _NOW)}
        _sweep(asks, "A Gaussian trial of auto, over bp", "gaussian auto", "gaussian bp", 150)
        _sweep(asks, "A qpcr trial, over a binary one of bp", "qpcr auto", "binary bp", 70)
        print(f"A plate in a batch of binary bp decodes (at most 1.5 times {_FIRST})")
        for n_items in (96, 384, 1536):
            _batch(asks, n_items)


if __name__ == "__main__":
    main()
