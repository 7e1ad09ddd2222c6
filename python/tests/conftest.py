import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HERE = Path(__file__).parent
os.environ.setdefault("RELAYKIT_NS3", str(ROOT / "build/bin/relaykit-ns3"))
needs_ns3 = pytest.mark.skipif(
    not Path(os.environ["RELAYKIT_NS3"]).is_file(), reason="needs relaykit-ns3"
)
BUILT = os.environ.get("RELAYKIT_COMMAND", ROOT / "target/release/relaykit")
SIMULATORS = ["ideal", "csma", pytest.param("ns3", marks=needs_ns3)]
ROAD = {"scenario": "S1", "start": 200, "warmup": 212, "stop": 220, "hello": 1}


def command(*arguments, program=BUILT, **settings):
    """The command that cargo has built, which is not the package's."""
    flags = [f"--set={key}={value}" for key, value in settings.items()]
    words = [program, *map(str, arguments), *flags]
    return subprocess.run(words, capture_output=True, text=True, timeout=600)


def document(*arguments, **settings):
    done = command(*arguments, "--json", **settings)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    import sys

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RELAYKIT_PYTHON", sys.executable)


def compiled(source, *flags):
    library = Path(f"{source.stem}.so").absolute()
    options = ["-shared", "-fPIC", "-Wall", "-Wextra", "-Werror", f"-I{ROOT / 'include'}"]
    subprocess.run(["cc", *options, source, "-o", library, *flags], check=True)
    return library
