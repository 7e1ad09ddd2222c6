"""A run is of the bytes that it is stored under, and no output replaces them."""

import json
import os
import shutil
import sys
import threading
from pathlib import Path

import pytest
from conftest import SIMULATORS, command, document

import relaykit
from relaykit import Error, Trace

# In a line of three, all three relay if each chooses every neighbour, and otherwise the middle one.
ROAD = "time,id,x,y\n0,a,0,0\n0,b,400,0\n0,c,800,0\n12,a,0,0\n12,b,400,0\n12,c,800,0\n"
LINE = {"trace": "road.csv", "warmup": 10, "flows": 0}
STUDY = "plugins = {}\ntraces = ['road.csv']\n{}\n[settings]\nwarmup = 10\nflows = 0\n"
HEAD = "import importlib, importlib.util, os, runpy, sys\nHERE = os.path.dirname(__file__)\n"
CHOICE = "    return around.neighbours if {} else around.mpr()\n"
BY_PATH = """
def load():
    spec = importlib.util.spec_from_file_location("other", HERE + "/policy.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module
"""
# Each way to come by a setting: the file that holds it, what precedes the hook, and the expression.
WAYS = {
    "imported": ("policy.py", "import policy", "policy.ALL"),
    "imported in the hook": ("policy.py", "", "importlib.import_module('pol' + 'icy').ALL"),
    "in a package": ("lib/policy.py", "from lib import policy", "policy.ALL"),
    "on its own path": (
        "lib/policy.py",
        "sys.path.append(HERE + '/lib')",
        "__import__('policy').ALL",
    ),
    "loaded by its path": ("policy.py", BY_PATH, "load().ALL"),
    "opened in the hook": ("policy.txt", "", "'True' in open(HERE + '/policy.txt').read()"),
    "opened for updating": ("policy.txt", "", "'True' in open(HERE + '/policy.txt', 'r+').read()"),
    "declared": (
        "model/policy.txt",
        "data_files = 'model'",
        "os.stat(HERE + '/model/policy.txt').st_size == len('ALL=True')",
    ),
}


@pytest.fixture(autouse=True)
def road(in_a_folder_of_its_own):
    Path("road.csv").write_text(ROAD)


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def scheme(folder, way, chooses_all):
    file, before, condition = WAYS[way]
    write(f"{folder}/s.py", f"{HEAD}{before}\ndef select(around):\n{CHOICE.format(condition)}")
    write(f"{folder}/{file}", f"ALL={chooses_all}")
    return f"{folder}/{file}"


def sweep(plugins, *arguments, keys=""):
    """The relays of each case, and how many runs were made."""
    write("study.toml", STUDY.format(plugins, keys))
    found = document("sweep", "study.toml", *arguments)
    return [it["metrics"]["relays"] for it in found["results"]], found["ran"]


@pytest.mark.parametrize("way", WAYS)
def test_twins_have_their_own_runs_and_an_edit_gets_new_ones(way):
    twins = ["a/s.py", "b/s.py"]
    scheme("a", way, True), scheme("b", way, False)
    assert sweep(twins) == ([3, 1], 2)
    scheme("a", way, False)
    assert sweep(twins) == ([1, 1], 1)
    scheme("a", way, True)
    assert sweep(twins) == ([3, 1], 0)


def test_twins_never_share_a_run_though_nothing_is_seen_to_differ():
    hook = "def select(around):\n" + CHOICE.format("HERE.endswith('a')")
    write("a/s.py", HEAD + hook), write("b/s.py", HEAD + hook)
    assert [sweep(["a/s.py", "b/s.py"]) for _ in range(2)] == [([3, 1], 2), ([3, 1], 0)]


@pytest.mark.parametrize("way", WAYS)
def test_twins_in_one_interpreter_have_their_own_modules(way):
    scheme("a", way, True), scheme("b", way, False)
    path = list(sys.path)
    assert [relaykit.run(f"{it}/s.py", **LINE).metrics["relays"] for it in "aba"] == [3, 1, 3]
    assert sys.path == path and "policy" not in sys.modules


def test_a_sessions_module_reaches_a_scheme_only_if_it_is_the_same_file(monkeypatch):
    scheme("a", "imported", True), scheme("b", "imported", False)
    monkeypatch.syspath_prepend("a")
    monkeypatch.setitem(sys.modules, "policy", None)
    del sys.modules["policy"]
    import policy

    assert relaykit.run("b/s.py", **LINE).metrics["relays"] == 1
    policy.ALL = False
    with pytest.warns(relaykit.ResultWarning, match="policy as this session has imported it"):
        assert relaykit.run("a/s.py", **LINE).metrics["relays"] == 1


def test_a_module_that_appears_later_gets_new_runs():
    hook = "def select(around):\n" + CHOICE.format("importlib.util.find_spec('override')")
    write("a/s.py", HEAD + hook)
    assert sweep(["a/s.py"]) == ([1], 1)
    write("a/override.py", "")
    assert sweep(["a/s.py"]) == ([3], 1)


def test_a_variable_that_a_scheme_reads_gets_new_runs_and_a_merge_only_warns(monkeypatch):
    write("s.py", f"{HEAD}def select(around):\n{CHOICE.format('os.getenv(chr(65))')}")
    assert sweep(["s.py"]) == ([1], 1)
    monkeypatch.setenv("A", "1")
    assert "another value in the variable A" in command("sweep", "study.toml", "--merge").stderr
    assert sweep(["s.py"]) == ([3], 1)


def test_the_runs_of_a_scheme_are_merged_after_its_folder_has_moved():
    scheme("a", "imported in the hook", True)
    write("study.toml", STUDY.format(["a/s.py"], ""))
    document("sweep", "study.toml", "--share=1/1", "--output=elsewhere")
    shutil.move("a", "moved")
    assert sweep(["moved/s.py"], "--merge", "elsewhere") == ([3], 0)


def test_a_run_with_no_record_of_its_modules_is_merged_with_a_warning_but_never_for_twins():
    scheme("a", "imported", True), scheme("b", "imported", False)
    sweep(["a/s.py"])
    (file,) = Path("study.results/runs").glob("*.json")
    stored = json.loads(file.read_text())
    del stored["run"]["uses"]
    name = 0x6C62272E07BB014262B821756295C58D
    for byte in json.dumps(stored["run"], separators=(",", ":")).encode():
        name = (name ^ byte) * (2**88 + 0x13B) % 2**128
    shutil.rmtree(file.parent)
    write(file.with_stem(f"{name:032x}"), json.dumps(stored))
    merged = command("sweep", "study.toml", "--merge")
    assert merged.returncode == 0 and "did not record what their scheme" in merged.stderr
    write("study.toml", STUDY.format(["a/s.py", "b/s.py"], ""))
    assert "2 of 2 runs are missing" in command("sweep", "study.toml", "--merge").stderr


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_what_is_edited_during_a_sweep_changes_no_run(simulator):
    policy = scheme("a", "imported in the hook", True)
    edit = f"echo ALL=False > {policy}; echo > a/s.py; echo > road.csv"
    source = Path("a/s.py").read_text()
    write("a/s.py", f"import atexit, os\natexit.register(os.system, {edit!r})\n{source}")
    keys = f"seeds = 2\nsimulator = '{simulator}'"
    assert sweep(["a/s.py"], "--jobs=1", keys=keys) == ([3], 2)


def test_a_trace_that_is_swapped_and_moved_back_is_never_stored_under_the_others_name():
    write("first.csv", ROAD + "\n")
    write("wrong.csv", ROAD.replace("800", "450"))
    # As each run ends, it takes the next of these steps.
    write("steps", "mv road.csv right.csv; mv wrong.csv road.csv\nmv right.csv road.csv\n")
    step = "head -1 steps | sh; sed -i 1d steps"
    write(
        "s.py", f"import atexit, os\natexit.register(os.system, {step!r})\nelect = lambda a: False"
    )
    write(
        "study.toml", "plugins = ['s.py']\ntraces = ['first.csv', 'road.csv']\n[sweep]\nflows = [0]"
    )
    found = document("sweep", "study.toml", "--jobs=1")["results"]
    assert [it["metrics"]["neighbours"] for it in found] == [pytest.approx(4 / 3)] * 2


def test_data_that_changes_under_a_run_is_not_stored_and_a_comparison_warns():
    data = scheme("a", "opened in the hook", True)
    with open("a/s.py", "a") as file:
        file.write(f"import atexit\natexit.register(os.system, 'echo >> {data}')\n")
    write("study.toml", STUDY.format(["a/s.py"], ""))
    assert "policy.txt changed while the study ran" in command("sweep", "study.toml").stderr
    assert "policy.txt has changed" in document("run", "--plugin=a/s.py", **LINE)["warnings"][0]


def test_the_answer_of_a_program_that_a_scheme_starts_is_no_input():
    write(
        "s.py",
        "import os\ndef elect(a):\n    os.system('echo > out')\n    return not open('out').read()",
    )
    assert [sweep(["s.py"]), sweep(["s.py"])] == [([1], 1), ([1], 0)]


def test_a_scheme_may_keep_a_log_but_one_that_learns_from_run_to_run_is_warned_of():
    write("s.py", "def elect(around):\n    open('log', 'a').write('.')\n    return False\n")
    assert [sweep(["s.py"]), sweep(["s.py"])] == [([1], 1), ([1], 0)]
    with open("s.py", "a") as file:
        file.write("SO_FAR = open('log').read()\n")
    assert "reads and writes log" in command("sweep", "study.toml").stderr


@pytest.mark.parametrize(
    "way", ["imported", "imported in the hook", "opened in the hook", "declared"]
)
def test_a_report_does_not_replace_what_a_scheme_uses(way):
    file = scheme("a", way, True)
    refused = command("run", "--plugin=a/s.py", "--report", file, **LINE)
    assert refused.returncode == 1 and "it would replace the input" in refused.stderr
    ranked = relaykit.compare(["a/s.py"], **LINE)
    for path in (file, "a/s.py", "road.csv"):
        with pytest.raises(Error, match="it would replace the input"):
            ranked.save_report(path)
    assert Path(file).read_text() == "ALL=True"


def test_a_sweeps_table_does_not_replace_what_a_hook_has_read():
    write("runs.csv", "mine")
    write("s.py", "def elect(around): return not open('runs.csv').read()")
    write("study.toml", STUDY.format(["s.py"], ""))
    assert "it would replace the input" in command("sweep", "study.toml", "--output=.").stderr
    assert Path("runs.csv").read_text() == "mine"


def test_a_declared_file_that_is_missing_is_refused():
    write("s.py", "data_files = ['absent.bin']\ndef elect(around): return False")
    assert "absent.bin: No such file" in command("run", "--plugin=s.py", **LINE).stderr


def piped(name, text):
    os.mkfifo(name)
    threading.Thread(target=Path(name).write_text, args=[text], daemon=True).start()
    return name


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_scheme_comes_through_a_pipe(simulator):
    plugin = piped("s.py", "def select(around): return around.neighbours")
    found = document("run", "--plugin", plugin, "--seeds=2", "--simulator", simulator, **LINE)
    assert found["metrics"]["relays"] == 3


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_run_is_of_the_trace_that_was_opened_whatever_becomes_of_its_file(simulator):
    trace = Trace.open("road.csv")
    write("road.csv", ROAD.replace("800", "450"))
    for each in (trace, Trace.open(piped("pipe", ROAD))):
        found = relaykit.run(trace=each, simulator=simulator, flows=0)
        assert found.metrics["neighbours"] == pytest.approx(4 / 3)


def test_a_traces_csv_does_not_go_into_its_own_folder():
    write("cars/a.csv", "time,x,y\n0,0,0\n5,9,0\n")
    for path in ("cars/a.csv", "cars/all.csv"):
        with pytest.raises(Error, match="the input"):
            Trace.open("cars").save_csv(path)
