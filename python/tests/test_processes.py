"""No process outlives the command that has started it, and what a scheme prints is shown."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import BUILT, SIMULATORS, command, needs_ns3

import relaykit

STUDY = "plugins = ['s.py']\nscenarios = ['grid:nodes=4']\n[settings]\nstop = 3\n"
# It names itself, its parent and a process that it starts.
HANG = """
import os, signal, subprocess
def hang():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    helper = subprocess.Popen(["sleep", "600"])
    print(os.getpid(), os.getppid(), helper.pid, file=open("pids", "w"), flush=True)
    while True:
        helper.wait()
"""
IN_A_HOOK, AT_LOADING = HANG + "def elect(around): hang()", HANG + "hang()"
# Only a test that fails waits this long.
PATIENCE_S = 60


def wait_until(holds):
    deadline = time.monotonic() + PATIENCE_S
    while not holds() and time.monotonic() < deadline:
        time.sleep(0.01)
    return holds()


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def hung(source, *arguments):
    """Starts a command, and gives it with the processes below it once its scheme hangs."""
    Path("s.py").write_text(source)
    Path("study.toml").write_text(STUDY)
    started = subprocess.Popen(
        arguments,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert wait_until(lambda: Path("pids").exists() and Path("pids").read_text().endswith("\n"))
    return started, {int(pid) for pid in Path("pids").read_text().split()} - {started.pid}


def assert_all_end(pids):
    wait_until(lambda: not any(map(is_running, pids)))
    left = list(filter(is_running, pids))
    for pid in left:
        os.kill(pid, signal.SIGKILL)
    assert not left


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize(
    "arguments",
    [
        "run --plugin=s.py --scenario=grid",
        "sweep study.toml",
        pytest.param("sweep study.toml --simulator=ns3", marks=needs_ns3),
    ],
)
def test_a_hung_scheme_ends_with_its_command(arguments, how):
    started, pids = hung(IN_A_HOOK, BUILT, *arguments.split())
    started.send_signal(how)
    assert started.wait() == -how
    assert_all_end(pids)


@pytest.mark.parametrize(
    "source, call",
    [
        (IN_A_HOOK, "sweep('study.toml')"),
        (AT_LOADING, "sweep('study.toml')"),
        pytest.param(IN_A_HOOK, "run('s.py', scenario='grid', simulator='ns3')", marks=needs_ns3),
    ],
    ids=["hook", "loading", "ns3"],
)
def test_a_notebooks_stop_button_ends_the_processes_and_not_the_session(source, call):
    script = f"import relaykit\ntry: relaykit.{call}\nexcept KeyboardInterrupt: print(input())"
    started, pids = hung(source, sys.executable, "-c", script)
    started.send_signal(signal.SIGINT)
    try:
        assert_all_end(pids)
    finally:
        assert (started.communicate("alive\n")[0], started.returncode) == ("alive\n", 0)


@pytest.mark.parametrize("body", ["while True: pass", "time.sleep(600)"])
def test_ctrl_c_ends_a_hook_of_this_interpreter(body):
    script = f"""
import os, signal, sys, threading, time, relaykit
signal.signal(signal.SIGINT, signal.default_int_handler)
def hang():
    {body}
def elect(around):
    threading.Timer(0.05, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT)).start()
    try:
        hang()
    finally:
        print("ended")
try:
    relaykit.run(elect, scenario="grid")
except KeyboardInterrupt:
    print("interrupted")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.returncode) == ("ended\ninterrupted\n", 0), done.stderr


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_sweep_shows_what_a_scheme_prints_while_its_run_goes_on(simulator):
    Path("s.py").write_text(
        "import os, time\ndef elect(around):\n    print('thinking')\n"
        f"    for _ in range({PATIENCE_S * 100}):\n"
        "        if os.path.exists('seen'): return False\n        time.sleep(0.01)\n"
    )
    Path("study.toml").write_text(STUDY)
    arguments = [BUILT, "sweep", "study.toml", "--simulator", simulator]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as started:
        assert "thinking\n" in started.stderr
        Path("seen").touch()
        started.stderr.read()
    assert started.returncode == 0


def test_nothing_that_a_scheme_prints_is_taken_for_a_result_and_a_notebook_sees_it(capsys):
    Path("s.py").write_text(
        "def elect(around):\n    print('outcome: {}\\nand so on', end='')\n    return False"
    )
    Path("study.toml").write_text(STUDY)
    assert command("sweep", "study.toml", "--output=first").returncode == 0
    assert relaykit.sweep("study.toml").document["ran"] == 1
    assert "outcome: {}" in capsys.readouterr().err
