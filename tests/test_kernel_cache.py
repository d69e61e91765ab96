import os
import subprocess
import sys

CALLEE = """
from typing import NamedTuple
from sitewright.compiled import kernel

SCALE = 10

class Pair(NamedTuple):
    first: int
    second: int

@kernel
def bump(x):
    return x + 1
"""
CALLER = """
from sitewright.compiled import kernel
from loops.callee import SCALE, bump

@kernel
def total(pair):
    return SCALE * bump(pair.first)
"""
RUN = """
from loops import callee
from loops.caller import total
pair = getattr(callee, "Pair", None) or callee.Couple
print(total(pair(first=1, second=5)), sum(total.stats.cache_hits.values()))
"""


def test_a_caller_is_compiled_again_exactly_when_what_it_uses_changes(tmp_path):
    (tmp_path / "loops").mkdir()
    (tmp_path / "loops" / "caller.py").write_text(CALLER)

    def run(callee):
        (tmp_path / "loops" / "callee.py").write_text(callee)
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, "-B", "-c", RUN], cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return tuple(map(int, done.stdout.split()))

    assert run(CALLEE) == (20, 0)
    assert run(CALLEE) == (20, 1)
    assert run(CALLEE.replace("x + 1", "x + 2")) == (30, 0)
    assert run(CALLEE.replace("SCALE = 10", "SCALE = 7")) == (14, 0)
    assert run(CALLEE.replace("first: int\n    second: int", "second: int\n    first: int")) == (20, 0)
    assert run(CALLEE.replace("class Pair", "class Couple")) == (20, 0)
