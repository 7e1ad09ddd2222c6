"""Movement, from a file or a built-in scenario."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core
from ._results import table, write_whole
from ._scheme import Motion
from ._settings import as_pairs, warn_of

if TYPE_CHECKING:
    from pandas import DataFrame

FILE_KEYS = ("trace", "activity")


class Trace:
    """Where each node is at each time. `run` and `compare` take one as their `trace`."""

    def __init__(self, native: _core.Trace, source: dict[str, Any] | None = None) -> None:
        self._native, self._source = native, source
        self._kept: bytes | None = None
        """The bytes of its files, so that runs and copies get this trace whatever becomes of those."""
        self._recipe: tuple[Callable[..., Trace], tuple[Any, ...]]
        self.ids = native.ids()
        self.start, self.end = native.span()
        self.warnings = native.warnings()

    @classmethod
    def open(cls, path: str | os.PathLike[str], **options: Any) -> Trace:
        """Reads any mobility file. `relaykit list settings` has the options, under "trace"."""
        if options.get("activity"):
            options["activity"] = Path(options["activity"]).absolute()
        trace = cls._read(Path(path).absolute(), as_pairs(options), None)
        warn_of(trace.warnings)
        return trace

    @classmethod
    def _read(cls, path: Path, options: list[tuple[str, str]], kept: bytes | None) -> Trace:
        native, kept = _core.Trace.open(path, options, kept)
        trace = cls(native, {"trace": path, **dict(options)})
        trace._kept, trace._recipe = kept, (cls._read, (path, options, kept))
        return trace

    @classmethod
    def scenario(
        cls, name: str, *, seed: int = 1, stop: float | None = None, **settings: Any
    ) -> Trace:
        """Generates a built-in scenario's movement, without its buildings or its own range."""
        return cls._generate(name, seed, stop, as_pairs(settings))

    @classmethod
    def _generate(cls, *arguments: Any) -> Trace:
        trace = cls(_core.Trace.generate(*arguments))
        trace._recipe = (cls._generate, arguments)
        return trace

    def __reduce__(self) -> tuple[Any, ...]:
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return (*self._recipe, public)

    def at(self, time: float) -> dict[str, Motion]:
        """The nodes that are present."""
        return {node: Motion(*motion) for node, motion in self._native.at(time)}

    def graph(self, time: float, range: float) -> dict[str, list[str]]:
        """Each present node's neighbours on a disc, for `select` or networkx."""
        present = self.at(time)
        rows: dict[str, list[str]] = {node: [] for node in present}
        for (a, here), (b, there) in itertools.combinations(present.items(), 2):
            if math.dist(here[:2], there[:2]) <= range:
                rows[a].append(b)
                rows[b].append(a)
        return rows

    def save_csv(self, path: str | os.PathLike[str]) -> None:
        """As `relaykit trace convert --to csv` writes it."""
        files = [Path(it) for key in FILE_KEYS if (it := (self._source or {}).get(key))]
        if Path(path).exists() and any(it.exists() and it.samefile(path) for it in files):
            raise _core.Error(f"{os.fspath(path)} is the trace's own file, which is not replaced")
        write_whole(path, self._native.csv(), files)

    def to_pandas(self) -> DataFrame:
        """The same rows: time, id, x, y, speed and heading."""
        return table(self._native.csv().decode(), converters={"id": str})

    def _as_settings(self, folder: Path) -> dict[str, Any]:
        """The settings by which a run reads it, from a file in `folder` if it has none."""
        if self._source:
            return self._source
        self.save_csv(folder / "trace.csv")
        return {"trace": folder / "trace.csv"}

    def __repr__(self) -> str:
        return f"<{len(self.ids)} nodes from {self.start:g} to {self.end:g} s>"
