"""The installed Python package against the record of each release that had one."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from python_api import Entry, breaks, describe, of_function

RECORDS = sorted(it.parent for it in Path(__file__).parent.glob("*/api.json"))
each_release = pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.name)


@each_release
def test_every_released_name_and_parameter_is_still_there(record: Path) -> None:
    released = json.loads((record / "api.json").read_text())
    assert "run" in released
    assert list(breaks(released, describe())) == []


@each_release
def test_the_released_script_still_runs(record: Path, tmp_path: Path) -> None:
    shutil.copytree(record, tmp_path, dirs_exist_ok=True)
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)


def test_a_signature_may_grow_and_may_not_change() -> None:
    def is_break(now: Entry) -> bool:
        return any(breaks({"f": of_function(lambda a, b=1, *, c=2, **more: 0)}, {"f": now}))

    assert RECORDS
    assert not is_break(of_function(lambda a=0, b=1, d=3, *, c=2, e=4, **more: 0))
    assert is_break(of_function(lambda a, d=3, b=1, *, c=2, **more: 0))
    assert is_break(of_function(lambda a, b=1, *, renamed=2, **more: 0))
    assert is_break(of_function(lambda a, b=1, *, c=2, e, **more: 0))
    assert is_break(of_function(lambda a, b=1, *, c=2: 0))
    assert is_break({})
