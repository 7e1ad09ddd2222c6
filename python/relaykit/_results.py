"""What runs, comparisons and sweeps give."""

from __future__ import annotations

import html
import io
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._core import Error, check_output

if TYPE_CHECKING:
    from pandas import DataFrame


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    return pandas


def table(csv: str, **options: Any) -> DataFrame:
    pandas = import_pandas()
    if not csv.strip():
        return pandas.DataFrame()
    return pandas.read_csv(io.StringIO(csv), **options)


def write_whole(path: str | os.PathLike[str], content: bytes, inputs: Sequence[Path]) -> None:
    """The file is replaced only once all of it is written, and never if it is one of the inputs."""
    check_output(path, inputs)
    with tempfile.TemporaryDirectory(dir=Path(path).parent, prefix=".relaykit-") as folder:
        (Path(folder) / "new").write_bytes(content)
        (Path(folder) / "new").replace(path)


RECORDS = ("packets", "flows", "receptions", "roles", "series")
# Node ids are text, even if they look like numbers or like "NA".
ID_COLUMNS = ("source", "destination", "ended_at", "node", "head", "path")


def table_of_records(csv: str) -> DataFrame:
    return table(csv, dtype=dict.fromkeys(ID_COLUMNS, str), keep_default_na=False, na_values=[""])


class Result:
    """One protocol's results. With several seeds, `metrics` has their means."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.document = document
        """All that `relaykit run --json` prints."""
        self.label: str = document.get("protocol", document["config"]["protocol"])
        self.metrics: dict[str, Any] = document["metrics"]
        """Numbers, or None for one that does not apply."""
        self.config: dict[str, Any] = document["config"]
        """Every setting in force."""
        self.ci95: dict[str, Any] = document.get("ci95", {})
        """With several seeds, the half-widths of the 95% intervals."""
        self.differences: dict[str, dict[str, Any]] = document.get("differences", {})
        """In a comparison, each metric's paired difference from the baseline."""
        self.warnings: list[str] = document.get("warnings", [])

    @property
    def runs(self) -> list[Result]:
        """One for each seed."""
        return [Result(run) for run in self.document.get("runs", [self.document])]

    def to_pandas(self, of: str = "metrics") -> DataFrame:
        """A row of metrics for each seed, or one of the tables of raw records with a column for the
        seed: "packets", "flows", "receptions", "roles" or "series"."""
        pandas = import_pandas()
        if of == "metrics":
            rows = [{"seed": run.config["seed"], **run.metrics} for run in self.runs]
            return pandas.DataFrame(rows).set_index("seed")
        if of not in RECORDS:
            raise Error(f"there is no table {of!r}; choose from metrics, {', '.join(RECORDS)}")
        tables = [
            table_of_records(run._records(of)).assign(seed=run.config["seed"]) for run in self.runs
        ]
        return pandas.concat(tables, ignore_index=True)

    def _records(self, name: str) -> str:
        kept = self.document.get("records")
        if kept is None:
            raise Error("the run has kept no records: give it records=True, or a folder")
        return (
            str(kept[name])
            if isinstance(kept, dict)
            else Path(kept, f"{name}.csv").read_text("utf-8")
        )

    def _load_records(self) -> None:
        for run in self.runs:
            run.document["records"] = {name: run._records(name) for name in RECORDS}

    def __repr__(self) -> str:
        keys = ("delivery_ratio", "flood_reach", "relays", "control_bytes")
        known = [key for key in keys if self.metrics.get(key) is not None]
        return f"<{self.label}: {', '.join(f'{key} {self.metrics[key]:.6g}' for key in known)}>"


class Reported:
    """Results that have a page, which a notebook shows."""

    html: str
    """The report: one page that opens offline."""
    _inputs: Sequence[Path] = ()

    def save_report(self, path: str | os.PathLike[str]) -> None:
        write_whole(path, self.html.encode(), self._inputs)

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 720px; border: 0"
        page = html.escape(self.html)
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


class Comparison(Reported, Mapping[str, Result]):
    """Each protocol's result by its label, the best first."""

    def __init__(
        self, document: dict[str, Any], csv: str, page: str, inputs: Sequence[Path] = ()
    ) -> None:
        self._inputs = inputs
        self.document = document
        """All that `relaykit compare --json` prints."""
        self.warnings: list[str] = document["warnings"]
        self.html, self._csv = page, csv
        self._results = {result["protocol"]: Result(result) for result in document["results"]}

    def __getitem__(self, label: str) -> Result:
        if label not in self._results:
            raise KeyError(f"{label} is none of {', '.join(self._results)}")
        return self._results[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def to_pandas(self, of: str = "metrics") -> DataFrame:
        """A row for each protocol, with its metrics, their intervals and its settings. Or a table of
        raw records as `Result.to_pandas` gives it, with a column for the protocol."""
        if of == "metrics":
            return table(self._csv, index_col="label")
        tables = [result.to_pandas(of).assign(protocol=label) for label, result in self.items()]
        return import_pandas().concat(tables, ignore_index=True)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.values()))


class Sweep(Reported):
    """A study's results."""

    TABLES = ("summary", "runs", "differences")

    def __init__(self, document: dict[str, Any], folder: Path, inputs: Sequence[Path] = ()) -> None:
        self._inputs, self._folder = inputs, folder.absolute()
        self.document = document
        """All that `relaykit sweep --json` prints."""
        self.warnings: list[str] = document["warnings"]
        self.html = (folder / "report.html").read_text("utf-8")
        self._csv = {name: (folder / f"{name}.csv").read_text("utf-8") for name in self.TABLES}

    def to_pandas(self, of: str = "summary") -> DataFrame:
        """Each case's means ("summary"), each run ("runs"), or the paired "differences" from the
        baseline. Or a table of raw records, whose column `run` gives a row of "runs"."""
        if of in self._csv:
            return table(self._csv[of])
        if of not in RECORDS:
            names = ", ".join([*self.TABLES, *RECORDS])
            raise Error(f"there is no table {of!r}; choose from {names}")
        runs = self.to_pandas("runs")
        if "records" not in runs or runs["records"].isna().any():
            raise Error("not every run has kept its records: give the sweep records=True")
        paths = (Path(self._folder, folder, f"{of}.csv") for folder in runs["records"])
        tables = [
            table_of_records(path.read_text("utf-8")).assign(run=run)
            for run, path in enumerate(paths)
        ]
        return import_pandas().concat(tables, ignore_index=True)

    def __repr__(self) -> str:
        return f"<{self.document['title']}: {self.document['runs']} runs>"
