"""However a scheme is written, it gets its parameters and each node has its own state."""

import dataclasses
import functools
from pathlib import Path

import pytest
from conftest import command, compiled

import relaykit
from relaykit import parameter

GRID = {"scenario": "grid", "nodes": 9, "warmup": 15, "stop": 20, "flows": 0}


def forward(around, flood, p=parameter(1, 0, 1)):
    return around.random() < p if flood.kind == "message" else flood.by_default


class Attribute:
    p = parameter(1, 0, 1)

    def forward(self, around, flood):
        return forward(around, flood, self.p)


class Derived(Attribute):
    def __init__(self):
        self.q = 1 - self.p

    def forward(self, around, flood):
        return forward(around, flood, 1 - self.q)


class Constructed:
    def __init__(self, p=parameter(1, 0, 1)):
        self.p = p

    forward = Attribute.forward


@dataclasses.dataclass(frozen=True, slots=True)
class Frozen:
    p: float = parameter(1, 0, 1)
    forward = Attribute.forward


SOURCE = """
from relaykit import parameter
p = parameter(1, 0, 1)
def forward(around, flood): return around.random() < p if flood.kind == "message" else flood.by_default
"""
FORMS = [forward, functools.partial(forward), Attribute, Derived, Constructed, Frozen]
FORMS += [Attribute(), Attribute().forward, Frozen(), "a:b/in a file.py"]


@pytest.mark.parametrize("scheme", FORMS)
def test_a_parameter_has_the_value_that_was_set(scheme):
    Path("a:b").mkdir()
    Path("a:b/in a file.py").write_text(SOURCE)
    sent = [relaykit.run(scheme, p=p, **GRID).metrics["flood_transmissions"] for p in (0, None)]
    assert sent == [1, 9]


def test_an_object_is_copied_for_each_node():
    class Once:
        def __init__(self):
            self.seen = set()

        def forward(self, around, flood):
            assert (flood.originator, flood.sequence) not in self.seen
            self.seen.add((flood.originator, flood.sequence))
            return True

    for scheme in (Once(), Once().forward):
        assert relaykit.run(scheme, **GRID).metrics["flood_reach"] == 1


def test_a_neighbour_is_equal_to_itself_of_an_earlier_call():
    kept = []

    def select(around):
        kept.extend(peer in around.neighbours for peer in around.state.get("relays", []))
        around.state["relays"] = around.mpr()
        return around.state["relays"]

    relaykit.run(select, **GRID)
    assert kept and all(kept)


def test_each_file_has_the_helper_that_is_beside_it_now():
    def relays(folder, count):
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "helper.py").write_text(f"COUNT = {count}")
        Path(folder, "s.py").write_text(
            "import helper\ndef select(a): return a.neighbours[:helper.COUNT]"
        )
        return len(relaykit.select([(0, leaf) for leaf in range(1, 13)], f"{folder}/s.py")[0])

    assert [relays("one", 1), relays("two", 2), relays("one", 10)] == [1, 2, 10]


def test_a_plugin_that_is_compiled_again_is_loaded_again():
    for name in ("first", "second"):
        Path("mine.c").write_text(
            "#include <relaykit.h>\n"
            "static int f(const rk_surroundings* a, rk_choice* c) { return a->mpr(a, 0, c); }\n"
            f'const rk_scheme rk_plugin = {{.size = sizeof(rk_scheme), .name = "{name}", .select = f}};'
        )
        assert relaykit.run(compiled(Path("mine.c")), **GRID).label == name


def test_a_mistyped_hook_is_warned_of():
    Path("typo.py").write_text("def select(a): return a.mpr()\ndef foward(a, f): return False")
    with pytest.warns(relaykit.ResultWarning, match="foward, which is no hook"):
        relaykit.run("typo.py", **GRID)
    assert "the nearest is forward" in command("run", "--plugin=typo.py", **GRID).stderr
