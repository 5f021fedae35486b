"""The guide's commands, as they are written, lead to its simulated positives."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_guide_ends_with_the_simulated_positives_released(server, tmp_path):
    commands = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/guide.md").read_text(), re.S))
    commands = commands.replace("http://localhost:8000", server.url)
    commands = commands.replace(". .venv/bin/activate", f"PATH={Path(sys.executable).parent}:$PATH")
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", commands],
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(tmp_path), "no_proxy": "*"},
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    released = re.findall(r"^(FR\d+),FluA,positive,.*,released,.*,Day shift,", done.stdout, re.M)
    assert released == ["FR007", "FR018"]
