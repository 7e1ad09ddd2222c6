import copy
import multiprocessing
import pickle
from pathlib import Path

import joblib
import pytest

import relaykit
from relaykit import Trace, parameter

GRID = {"scenario": "grid", "nodes": 4, "stop": 8}


def again(value):
    return pickle.loads(pickle.dumps(value))


def test_a_trace_is_the_same_after_pickling_though_its_file_has_gone():
    Path("gps.csv").write_text("time,id,lat,lon\n0,a,50,3\n0,b,50,3.001\n9,a,50,3\n9,b,50,3.002\n")
    opened = Trace.open("gps.csv")
    Path("gps.csv").unlink()
    for trace in (opened, Trace.scenario("waypoint", seed=3, nodes=4, stop=9)):
        for twin in (again(trace), copy.deepcopy(trace)):
            assert (twin.ids, twin.end, twin.at(4.2)) == (trace.ids, trace.end, trace.at(4.2))
            assert relaykit.run(trace=twin).metrics == relaykit.run(trace=trace).metrics


def test_results_errors_and_parameters_can_be_pickled():
    ranked = relaykit.compare(["olsr", "aodv"], **GRID)
    for results in (ranked, ranked["olsr"], relaykit.sweep(protocols="olsr", **GRID)):
        assert again(results).document == results.document
        assert again(results).to_pandas().equals(results.to_pandas())
    for kind in (relaykit.Error, relaykit.ResultWarning):
        assert type(copied := again(kind("cause"))) is kind and copied.args == ("cause",)
    assert vars(again(parameter(1, 0, 2))) == vars(parameter(1, 0, 2))


def test_what_a_hook_sees_can_be_pickled_with_its_random_numbers():
    seen = []

    class Spy:
        carries = ["motion"]

        def forward(self, around, flood):
            around.random()
            twin, copied = again((around, flood))
            assert (twin.random(), twin.two_hop) == (around.random(), around.two_hop)
            assert copied.sender == flood.sender and twin.mpr() == around.mpr()
            seen.extend(zip(twin.neighbours, around.neighbours, strict=True))
            return True

    relaykit.run(Spy, **GRID)
    assert seen and all((a, a.motion) == (b, b.motion) for a, b in seen)


def select(around, k=parameter(1, 1, 2, whole=True)):
    return around.mpr(coverage=k)


def run(trace, seed):
    return relaykit.run(select, trace=trace, seed=seed, k=2)


@pytest.mark.parametrize("how", ["fork", "spawn", "joblib"])
def test_other_processes_give_the_same_results(how):
    Trace.scenario("waypoint", nodes=5, stop=9).save_csv("road.csv")
    tasks = [(Trace.open("road.csv"), seed) for seed in (1, 2)]
    expected = [run(*task).metrics for task in tasks]
    if how == "joblib":
        results = joblib.Parallel(n_jobs=2)(joblib.delayed(run)(*task) for task in tasks)
    else:
        with multiprocessing.get_context(how).Pool(1) as pool:
            results = pool.starmap(run, tasks)
    assert [result.metrics for result in results] == expected
