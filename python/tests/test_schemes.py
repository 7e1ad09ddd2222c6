import runpy
import traceback
from pathlib import Path

import pytest
from conftest import HERE, ROAD, ROOT, SIMULATORS, command, compiled, document

import relaykit
from relaykit import Error, parameter

EXAMPLES = ROOT / "examples/python"
GRID = {"scenario": "grid", "nodes": 16, "warmup": 20, "stop": 30}


@pytest.mark.parametrize("simulator", SIMULATORS)
@pytest.mark.parametrize(
    "python, c, flags",
    [
        (HERE / "every_hook.py", HERE / "every_hook.c", ["-lm"]),
        (HERE / "in_aodv.py", HERE / "every_hook.c", ["-DIN_AODV", "-Wno-unused-function", "-lm"]),
        (EXAMPLES / "lowest_id.py", ROOT / "examples/c/lowest_id.c", []),
    ],
    ids=["olsr", "aodv", "lowest-id"],
)
def test_the_same_scheme_in_c_and_in_python_gives_equal_results(simulator, python, c, flags):
    settings = ROAD | {"propagation": "nakagami", "range": 700}
    settings |= {"enough": 2} if c.stem == "every_hook" else {}
    in_c = document("run", "--plugin", compiled(c, *flags), "--simulator", simulator, **settings)
    here = relaykit.run(python, simulator=simulator, **settings)
    assert here.metrics == in_c["metrics"]
    assert here.metrics["delivery_ratio"] > 0 and here.metrics["scheme_failures"] == 0
    if simulator != "ns3":
        elsewhere = document("run", "--plugin", python, "--simulator", simulator, **settings)
        assert elsewhere["metrics"] == in_c["metrics"]


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_parameter_reaches_the_scheme_in_each_notation(simulator):
    scheme, settings = HERE / "every_hook.py", ROAD | {"simulator": simulator}
    ranked = relaykit.compare([scheme, f"{scheme}:chance=1", (scheme, {"chance": 0})], **settings)
    shares = [
        ranked[f"every_hook{own}"].metrics["relay_share"] for own in (":chance=0", "", ":chance=1")
    ]
    assert shares[0] < shares[2] and shares[1] < shares[2]
    assert ranked["every_hook:chance=1"].config["chance"] == 1


def test_a_function_that_asks_for_the_rfcs_relays_is_olsr():
    ranked = relaykit.compare(["olsr", lambda around: around.mpr()], **GRID)
    ours, theirs = ranked["<lambda>"].metrics, ranked["olsr"].metrics
    assert all(ours[key] == theirs[key] for key in ("control_bytes", "relays", "delivery_ratio"))


def test_a_functions_parameter_is_its_default_and_each_node_has_its_own_state():
    seen = {}

    def select(around, k=parameter(2, 1, 5, whole=True)):
        assert around.state.setdefault("own", around.address) == around.address
        seen[around.address] = k
        return around.mpr(coverage=k)

    relaykit.run(select, k=3, **GRID)
    assert len(seen) == 16 and all(k == 3 and isinstance(k, int) for k in seen.values())
    with pytest.raises(Error, match="it takes a whole number from 1 to 5"):
        relaykit.run(select, k=6, **GRID)


def test_a_weight_elects_the_heads():
    def weight(around):
        return around.address % 1000

    assert relaykit.select([(1, 2), (2, 3), (1, 3)], weight) == {1: [3], 2: [3], 3: []}


@pytest.mark.parametrize("example", ["lowest_id", "mobic"])
def test_the_examples_heads_are_independent_and_dominating_in_a_still_network(example):
    path = EXAMPLES / f"{example}.py"
    assert len(path.read_text().splitlines()) < 40
    last, defined = {}, runpy.run_path(path)
    inner = relaykit._outline.Outline(defined.get("Mobic", defined.get("elect")))

    class Spy:
        def __init__(self):
            self.inner = inner.for_node({"contention": 4})

        def elect(self, around):
            is_head = self.inner.elect(around)
            last[around.address] = is_head, [peer.address for peer in around.neighbours]
            return is_head

    relaykit.run(Spy, scenario="random", nodes=60, stop=60, flows=0)
    assert len(last) == 60
    for is_head, neighbours in last.values():
        assert is_head != any(last[other][0] for other in neighbours)


def test_a_schemes_exception_keeps_its_traceback():
    def select(around):
        return [1 / (around.now < 5)][:0]

    with pytest.raises(ZeroDivisionError) as caught:
        relaykit.run(select, **GRID)
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "select"


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_an_exception_in_another_process_ends_the_run_and_names_its_line(simulator):
    Path("bad.py").write_text("def select(around):\n    print('noise')\n    return {}['key']\n")
    done = command("run", "--plugin=bad.py", "--simulator", simulator, **GRID)
    assert done.returncode == 1 and not done.stdout and "signal" not in done.stderr
    assert 'bad.py", line 3, in select' in done.stderr and "KeyError: 'key'" in done.stderr


@pytest.mark.parametrize(
    "source, cause",
    [
        ("def select(around): pass", "must return neighbours or their addresses, not None"),
        ("def select(around): return [-1]", "-1, which is no address"),
        ("def elect(around): return 1", "must return True or False"),
        ("def cost(around, peer): return 0", "cost cannot be 0"),
        ("def cost(around, peer): return float('nan')", "must return a number, not nan"),
        ("def forward(around, flood): return 60", "cannot wait for 60"),
        ("def forward(around, flood): return 0", "write False, or 0.0 for seconds"),
        (
            "def select(around): return around.mpr(lambda it: (1, 2))",
            "tie_break must return one number",
        ),
        ("def select(around, flood): ...", "is called as select(around)"),
        ("from relaykit import *\np = parameter(1)\nq = 1 - p", "a parameter has no value here"),
        ("protocol = 'aodv'\nclass A:\n def forward(s, a, f): ...", "protocol outside its scheme"),
        ("def select(a): ...\nclass A:\n def elect(s, a): ...", "has select and A; choose one"),
        ("def forward(around, flood): pass", "True, False or seconds, not None"),
        ("def elect(around): around.announce(bytes(65)); return True", "65 extra bytes"),
        (
            "def select(around): return [it for it in around.neighbours if it.motion]",
            'carries = ["motion"]',
        ),
        ("carries = 'speed'\ndef select(around): return []", 'motion and energy, not "speed"'),
        (
            "from relaykit import *\ndef elect(a, rate=parameter(1)): ...",
            "rate of bad needs another name",
        ),
        ("def choose(around): return []", "has no scheme"),
        ("def select(around) return []", "SyntaxError"),
        ("import os\ndef select(around): os._exit(3)", "the interpreter has ended"),
    ],
)
def test_a_bad_scheme_is_refused_with_the_cause(source, cause):
    Path("bad.py").write_text(source)
    done = command("run", "--plugin=bad.py", **GRID)
    assert done.returncode == 1 and cause in done.stderr, done.stderr


def test_an_interpreter_without_the_package_is_named(monkeypatch):
    import subprocess
    import sys

    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "bare"], check=True)
    monkeypatch.setenv("RELAYKIT_PYTHON", "bare/bin/python")
    done = command("run", "--plugin", EXAMPLES / "mobic.py")
    assert "lacks the relaykit package" in done.stderr


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_a_share_of_the_nodes_runs_another_scheme_or_other_settings(simulator):
    Path("selfish.py").write_text(
        "def forward(around, flood): return flood.kind == 'topology' and flood.by_default"
    )

    def run(protocol="olsr", **more):
        return relaykit.run(protocol, simulator=simulator, **GRID, **more).metrics

    plain = run()
    assert run(mix="willingness=0", mix_share=0) == plain
    assert run(mix="hello=1", mix_share=1) == run(hello=1)
    half, whole = (run(mix="selfish.py", mix_share=share) for share in (0.5, 1))
    assert plain["flood_reach"] > half["flood_reach"] > whole["flood_reach"]
    assert whole["flood_transmissions"] == 1


def test_the_mixed_nodes_are_that_share_and_a_greater_share_includes_them():
    def mixed(share):
        nodes = set()
        relaykit.run(
            mix=lambda around: nodes.add(around.address) or around.mpr(), mix_share=share, **GRID
        )
        return nodes

    quarter, half = mixed(0.25), mixed(0.5)
    assert (len(quarter), len(half)) == (4, 8) and quarter < half


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"mix": "aodv", "mix_share": 0.5}, "olsr and aodv cannot share a network"),
        ({"mix": "willingness=0"}, "give mix and mix_share together"),
        ({"mix_share": 0.5}, "give mix and mix_share together"),
        ({"mix": "wilingness=0", "mix_share": 0.5}, 'the nearest is "willingness"'),
    ],
)
def test_a_bad_mix_is_refused(settings, cause):
    with pytest.raises(Error, match=cause):
        relaykit.run(**GRID, **settings)
