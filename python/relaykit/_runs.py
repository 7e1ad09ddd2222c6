"""Runs, comparisons and sweeps."""

from __future__ import annotations

import json
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from . import _core
from ._core import Error
from ._plugins import Entry, Plugins
from ._results import Comparison, Result, Sweep
from ._settings import as_pairs, as_text, is_flag, warn_of, write_traffic
from ._traces import Trace

Simulator = Literal["ideal", "csma", "ns3"]
# Where a study that has no file pretends to be, so that its paths start from the working folder.
UNWRITTEN = "<sweep>"


def protocols() -> dict[str, str]:
    """The built-in protocols, each with a line on what it is."""
    return dict(_core.protocols())


def listed(values: Any) -> list[Any]:
    """A value on its own is a list of one, and so is a scheme with its settings."""
    is_pair = isinstance(values, tuple) and len(values) == 2 and isinstance(values[1], dict)
    is_one = is_pair or isinstance(values, str) or not isinstance(values, Iterable)
    return [values] if is_one else list(values)


def make_comparison(entries: list[Entry], settings: dict[str, Any], **request: Any) -> Comparison:
    is_ns3 = request["simulator"] == "ns3"
    plugins = Plugins("ns-3" if is_ns3 else None)
    request["entries"] = [plugins.name(entry) for entry in entries]
    if settings.get("mix") is not None:
        settings["mix"] = plugins.name(settings["mix"])[0]
    request |= {"jobs": request["jobs"] or 0, "kept": None}
    with tempfile.TemporaryDirectory() as folder, plugins.running():
        if isinstance(trace := settings.get("trace"), Trace):
            settings |= trace._as_settings(Path(folder))
            request["kept"] = trace._kept
        if (rows := settings.get("traffic")) is not None and not isinstance(
            rows, str | os.PathLike
        ):
            settings["traffic"] = write_traffic(rows, Path(folder) / "traffic.csv")
        records = settings.pop("records", None) or None
        is_temporary = is_flag(records)
        place = Path(folder) / "records" if is_temporary else records
        request["records"] = place and os.path.abspath(place)
        request["settings"] = as_pairs(settings)
        ((document, csv, page), inputs), notices = _core.compare(request, plugins.finder)
        comparison = Comparison(json.loads(document), csv, page, inputs + plugins.sources())
        if is_temporary:
            for result in comparison.values():
                result._load_records()
    warn_of(plugins.doubts() + notices, depth=2)
    return comparison


def run(
    protocol: Entry = "olsr",
    *,
    simulator: Simulator = "ideal",
    seed: int = 1,
    seeds: int = 1,
    jobs: int | None = None,
    **settings: Any,
) -> Result:
    """Runs one protocol or scheme, with `seeds` seeds from `seed` up.

    `protocol` is a name, a plug-in's path, or a scheme's function or class. `settings` are those
    of `relaykit list settings`, the protocol's, the scenario's and the scheme's parameters.
    `traffic` may also be a list of dicts or a DataFrame. `records` is a folder for the raw records,
    or True to keep them in memory; `Result.to_pandas` gives them.
    """
    (result,) = make_comparison(
        [protocol],
        settings,
        simulator=simulator,
        seed=seed,
        seeds=seeds,
        jobs=jobs,
        rank_by=None,
        baseline=None,
        replay=False,
    ).values()
    return result


def compare(
    protocols: Iterable[Entry] | None = None,
    *,
    simulator: Simulator = "ideal",
    seed: int = 1,
    seeds: int = 1,
    rank_by: str | None = None,
    baseline: str | None = None,
    replay: bool = False,
    jobs: int | None = None,
    **settings: Any,
) -> Comparison:
    """Ranks protocols and schemes, by default all that are built in, on the same runs.

    One has settings of its own as "name:key=value", or as the pair (scheme, {"key": value}). Any
    other setting goes to all that have it. `replay` adds a replay to the report.
    """
    entries = listed(dict(_core.protocols()) if protocols is None else protocols)
    return make_comparison(
        entries,
        settings,
        simulator=simulator,
        seed=seed,
        seeds=seeds,
        jobs=jobs,
        rank_by=rank_by,
        baseline=baseline,
        replay=replay,
    )


def as_toml(study: dict[str, Any], swept: Mapping[str, Any]) -> str:
    def quoted(key: str, value: object) -> str:
        return json.dumps(as_text(key, value), ensure_ascii=False)

    def line(key: str, value: Any) -> str:
        if not isinstance(value, list):
            return f"{quoted(key, key)} = {quoted(key, value)}\n"
        return f"{quoted(key, key)} = [{', '.join(quoted(key, it) for it in value)}]\n"

    top = [line(key, value) for key, value in study.items() if value not in (None, [])]
    return "".join([*top, "[sweep]\n", *(line(key, listed(it)) for key, it in swept.items())])


def sweep(
    study: str | os.PathLike[str] | None = None,
    *,
    protocols: Iterable[Entry] = (),
    plugins: Iterable[Entry] = (),
    scenarios: Iterable[str] = (),
    traces: Iterable[str | os.PathLike[str]] = (),
    sweep: Mapping[str, Iterable[Any]] | None = None,
    seeds: int | Iterable[int] | None = None,
    metrics: Iterable[str] = (),
    baseline: str | None = None,
    simulator: Simulator | None = None,
    output: str | os.PathLike[str] | None = None,
    keep_stale: bool = False,
    records: bool = False,
    jobs: int | None = None,
    **settings: Any,
) -> Sweep:
    """Runs a study file, or the study whose keys are the arguments up to `baseline`.

    Runs are stored in `output`, and those that are there are not made again. By default that is
    beside the file; a study without a file then keeps nothing. If a run fails, the others are
    finished and stored, and Error is raised. With `records`, each run's raw records are stored too.
    """
    files = Plugins("a sweep")
    named = [files.name(entry) for entry in listed(protocols) + listed(plugins)]
    given = {
        "protocols": [text for text, is_plugin in named if not is_plugin],
        "plugins": [text for text, is_plugin in named if is_plugin],
        "scenarios": listed(scenarios) + listed(settings.pop("scenario", ())),
        "traces": listed(traces) + listed(settings.pop("trace", ())),
        "seeds": listed(seeds) if isinstance(seeds, Iterable) else seeds,
        "metrics": listed(metrics),
        "baseline": baseline,
    }
    if study is not None and (sweep or any(given.values())):
        raise Error("give a study's file or its protocols, scenarios and the like, not both")
    if not given["scenarios"] and not given["traces"]:
        given["scenarios"] = ["S2"]
    if clash := set(settings) & set(sweep or ()):
        raise Error(f"{min(clash)} is both fixed and swept")
    if records and not (study or output):
        raise Error("a study without a file needs an output folder for its records")
    with tempfile.TemporaryDirectory() as scratch:
        request = {
            "study": study or UNWRITTEN,
            "text": None if study else as_toml({"title": "Sweep", **given}, sweep or {}),
            "simulator": simulator,
            "settings": as_pairs(settings),
            "output": output or (None if study else scratch),
            "keep_stale": keep_stale,
            "records": bool(records),
            "jobs": jobs or 0,
            "python": sys.executable,
        }
        try:
            (text, inputs), notices = _core.sweep(request)
        except Error as refusal:
            raise Error(re.sub(rf"^{UNWRITTEN}(, line \d+)?: ", "", str(refusal))) from None
        document = json.loads(text)
        if failures := [it.removeprefix("failed: ") for it in notices if it.startswith("failed: ")]:
            raise Error(f"{len(failures)} of {document['runs']} runs failed, first {failures[0]}")
        warn_of(notices + document["warnings"])
        return Sweep(document, Path(document["output"]), inputs)
