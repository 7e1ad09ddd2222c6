"""A user's own traffic, the raw records, and the manual's recipes."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import pandas
import pytest

import relaykit

STILL = dict(scenario="waypoint", nodes=6, range=2000, stop=20)


def test_traffic_is_a_list_or_a_data_frame_and_its_packets_come_back_as_one():
    rows = [
        {"from": 0, "to": 3, "start": 10, "stop": 12, "rate": 2},
        {"from": 1, "to": "all", "start": 11},
    ]
    for traffic in (rows, pandas.DataFrame(rows)):
        result = pickle.loads(
            pickle.dumps(relaykit.run(traffic=traffic, records=True, seeds=2, **STILL))
        )
        packets = result.to_pandas("packets")
        assert list(packets.sent_s) == [10, 10.5, 11, 11.5] * 2
        assert list(packets.seed) == [1] * 4 + [2] * 4 and set(packets.destination) == {"3"}
        assert result.to_pandas("receptions").counts.sum() == 2 * 5


def test_records_must_be_asked_for():
    with pytest.raises(relaykit.Error, match="records=True"):
        relaykit.run(**STILL).to_pandas("packets")


def test_a_study_keeps_each_runs_records_and_makes_again_only_the_runs_that_lack_them(tmp_path):
    def study(**more):
        swept = {"flows": [1, 2]}
        return relaykit.sweep(protocols=["olsr"], sweep=swept, output=tmp_path, **STILL, **more)

    plain = study(seeds=2)
    with pytest.raises(relaykit.Error, match="records=True"):
        plain.to_pandas("packets")
    kept = study(seeds=2, records=True)
    runs, packets = kept.to_pandas("runs"), kept.to_pandas("packets")
    assert runs.drop(columns="records").equals(plain.to_pandas("runs"))
    assert list(packets.groupby("run").flow.nunique()) == [1, 1, 2, 2]
    assert list(packets.groupby("run").size()) == list(runs.data_sent)
    assert len(list((tmp_path / "records").iterdir())) == 4

    (tmp_path / runs.records[3] / "roles.csv").unlink()
    assert list(study(seeds=2).to_pandas("runs").records.isna()) == [False, False, False, True]
    again = study(seeds=2, records=True)
    assert (kept.document["ran"], again.document["ran"]) == (4, 1)
    assert again.to_pandas("packets").equals(packets)


def test_merging_shares_brings_their_records(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        'protocols = ["olsr"]\nscenarios = ["waypoint"]\nseeds = 2\n[settings]\nnodes = 6\nstop = 20'
    )
    sweep = [sys.executable, "-m", "relaykit", "sweep", study]
    for share in "12":
        output = f"--output={tmp_path / share}"
        subprocess.run([*sweep, "--records", f"--share={share}/2", output], check=True)
    subprocess.run([*sweep, "--merge", tmp_path / "1", tmp_path / "2"], check=True)
    merged = relaykit.sweep(study, records=True)
    assert merged.document["ran"] == 0 and set(merged.to_pandas("packets").run) == {0, 1}


def test_each_recipe_is_short_and_draws_its_picture(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "traffic.md").read_text("utf-8")
    start, *recipes = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    for recipe in recipes:
        names = {}
        exec(start + recipe, names)
        assert len((start + recipe).splitlines()) < 15
        assert [len(line.get_xdata()) > 1 for line in names["axes"].lines] == [True] * 3
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "coverage.png",
        "delay.png",
        "goodput.png",
    ]
