"""A user's own traffic, the raw records, and the manual's recipes."""

import pickle
import re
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
