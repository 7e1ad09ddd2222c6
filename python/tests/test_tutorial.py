import re
import subprocess
import sys
from pathlib import Path

from conftest import ROOT, needs_ns3

PAGE = (ROOT / "docs/tutorial.md").read_text()
SCHEME, *STEPS = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def test_its_scheme_is_the_example_and_has_at_most_20_lines():
    assert SCHEME == (ROOT / "examples/python/sturdy.py").read_text()
    assert len(SCHEME.splitlines()) <= 20


@needs_ns3
def test_it_goes_from_a_scheme_through_a_sweep_and_a_plot_to_ns3(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    Path("sturdy.py").write_text(SCHEME)
    checks = """
assert len(table) == 5 and confirmed["olsr"].config["simulator"] == "ns3"
assert gain["mean"] > gain["ci95"] > 0, gain
"""
    subprocess.run([sys.executable, "-c", "\n".join([*STEPS, checks])], check=True)
    assert Path("sturdy.png").read_bytes().startswith(b"\x89PNG")
