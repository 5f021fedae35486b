"""The manual lists every finding that the code can give, at its level, and no other."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
LEVELS = ("stop", "check", "note")


def in_the_code():
    for path in ROOT.glob("app/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            match node:
                case ast.Call(func=ast.Name(level), args=[ast.Constant(str(code)), _, *_]):
                    if level in LEVELS:
                        yield code, level


def test_the_table_of_findings_is_complete():
    listed = re.findall(
        r"^\| `(\w+)` \| `?(\w+)`? \|", (ROOT / "docs/findings.md").read_text(), re.M
    )
    assert {*listed} == {*in_the_code()}
