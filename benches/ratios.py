"""Measures relaykit beside stock ns-3, and prints a table. `make bench` runs it."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

RELAYKIT = "target/release/relaykit"
SNAPSHOT = ["--snapshot=300", "--hello=1", "--set=broadcasts=0", "--quiet", "--json"]
Row = tuple[str, str]


@dataclass
class Cost:
    seconds: float
    megabytes: float
    output: Any


def cost(*command: str | Path) -> Cost:
    """Processor time, which other work on the machine disturbs less than the clock's."""
    print("running", *command, file=sys.stderr)
    with tempfile.TemporaryFile() as output:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=output).pid, 0)
        if status != 0:
            sys.exit(f"{command[0]} failed")
        output.seek(0)
        return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, json.load(output))


def times(slow: float, fast: float, unit: str) -> str:
    return f"{slow / fast:.1f} times ({slow:.4g} against {fast:.4g} {unit})"


def selection(programs: Path) -> Iterator[Row]:
    mpr = cost(programs / "bench-mpr").output
    estimates = json.loads(Path("target/criterion/select/mpr-kept/new/estimates.json").read_text())
    kept = estimates["median"]["point_estimate"] / mpr["nodes"]
    yield "MPR selection from lists", times(mpr["stock_ns"] / 1e3, mpr["lists_ns"] / 1e3, "µs")
    yield "MPR selection, kept", times(mpr["stock_ns"] / 1e3, kept / 1e3, "µs")


def whole_runs(ns3: Path, with_s6: bool) -> Iterator[Row]:
    def both(name: str, *more: str) -> tuple[float, float]:
        arguments = [f"--trace=traces/{name}-1.fcd.xml", *SNAPSHOT, *more]
        stock, ours = (cost(ns3, f"--protocol={p}", *arguments) for p in ("ns3-olsr", "olsr"))
        return stock.seconds, ours.seconds

    stock, ours = both("S3")
    yield "ns-3 snapshot of S3", times(stock, ours, "s")
    if with_s6:
        yield "ns-3, first 12 s of S6", times(*both("S6", "--stop=12", "--flows=0"), "s")
    alone = cost(RELAYKIT, "run", "--protocol=olsr", "--trace=traces/S3-1.fcd.xml", *SNAPSHOT[1:])
    each = alone.seconds / alone.output["config"]["stop"]
    yield "standalone S3, a simulated second", times(stock / 30 * 1e3, each * 1e3, "ms")
    yield "its memory", f"{alone.megabytes:.0f} MB"


def share(ns3: Path, work: Path) -> Iterator[Row]:
    """The library and the module are linked into the program, and ns-3 is shared libraries."""
    data = work / "perf.data"
    run = [str(ns3), "--protocol=olsr", "--trace=traces/S3-1.fcd.xml", *SNAPSHOT]
    cost("perf", "record", "--quiet", "--freq=500", f"--output={data}", *run)
    report = ["perf", "report", "--stdio", "--quiet", "--sort=dso", f"--input={data}"]
    rows = [line.split() for line in subprocess.check_output(report, text=True).splitlines()]
    yield "share of that run in relaykit", next(row[0] for row in rows if ns3.name in row)


def absent_vehicles(ns3: Path, work: Path) -> Iterator[Row]:
    whole, cut = work / "whole.csv", work / "cut.csv"
    convert = [RELAYKIT, "trace", "convert", "traces/S3-1.fcd.xml", "--to=csv"]
    subprocess.run([*convert, f"--output={whole}"], check=True)
    header, *lines = whole.read_text().splitlines(keepends=True)
    rows = [line.split(",") for line in lines]
    present = {row[1] for row in rows if 300 <= float(row[0]) <= 315}
    cut.write_text(header + "".join(",".join(row) for row in rows if row[1] in present))
    window = ["--protocol=olsr", "--start=300", "--stop=315", "--flows=0", *SNAPSHOT[1:]]
    more, fewer = (cost(ns3, f"--trace={trace}", *window).seconds for trace in (whole, cut))
    absent = len({row[1] for row in rows}) - len(present)
    yield (
        f"{absent} vehicles off the road",
        f"{more / fewer - 1:+.1%} ({more:.3g} s, {fewer:.3g} s)",
    )


def long_road() -> Iterator[Row]:
    def run(length: int) -> tuple[Cost, float]:
        road = ["--scenario=S3", f"--set=length={length}", "--snapshot=2500", "--warmup=0"]
        spent = cost(RELAYKIT, "run", "--protocol=olsr", *road, "--flows=0", *SNAPSHOT[1:])
        metrics = spent.output["metrics"]
        return spent, 1e9 * spent.seconds / (metrics["control_packets"] * metrics["neighbours"])

    (long, slow), (_, fast) = run(50_000), run(5_000)
    nodes = long.output["metrics"]["nodes"]
    yield f"{nodes:.0f} vehicles, a received packet", times(slow, fast, "ns")
    yield "their memory", f"{long.megabytes:.0f} MB"


def real_radios(ns3: Path) -> Iterator[Row]:
    for channel in ("range", "nakagami"):
        run = ["--protocol=olsr", "--scenario=S3", f"--set=propagation={channel}", *SNAPSHOT]
        slow = cost(ns3, *run, "--set=arp=static")
        fast = cost(RELAYKIT, "run", "--simulator=csma", *run)
        yield f"csma against ns-3 on S3, {channel}", times(slow.seconds, fast.seconds, "s")
    size = [f"--set={setting}" for setting in ("width=3600", "height=3600", "spacing=100")]
    city = ["--scenario=city", "--set=nodes=2000", *size, "--set=propagation=nakagami"]
    spent = cost(RELAYKIT, "run", "--simulator=csma", *city, "--stop=30", "--quiet", "--json")
    yield "2,000 vehicles among 5,184 buildings", times(30, spent.seconds, "s") + " real time"
    yield "their memory", f"{spent.megabytes:.0f} MB"


def far_receivers(ns3: Path) -> Iterator[Row]:
    road = ["--protocol=olsr", "--scenario=S3", "--set=length=50000", "--snapshot=2500"]
    run = [*road, "--stop=4", "--quiet", "--json"]
    every, near = (cost(ns3, *run, f"--set=skip_far={skip}") for skip in ("false", "true"))
    if every.output["metrics"] != near.output["metrics"]:
        sys.exit("skip_far has changed the results")
    yield "2,000 vehicles in ns-3 with skip_far", times(every.seconds, near.seconds, "s")


def crowds(work: Path) -> Iterator[Row]:
    names = subprocess.check_output([RELAYKIT, "list", "protocols", "--json"])
    place = ["--scenario=random", "--set=width=10", "--set=height=10", "--stop=12", "--warmup=10"]
    for nodes in (400, 1000):
        run = [RELAYKIT, "run", *place, f"--set=nodes={nodes}", "--quiet", "--json"]
        protocols = [protocol["name"] for protocol in json.loads(names)["protocols"]]
        most, name = max((cost(*run, f"--protocol={p}").megabytes, p) for p in protocols)
        yield f"{nodes} nodes in one place, at most", f"{most:.0f} MB, with {name}"
    links = work / "links.csv"
    steps = [1, 2, 3, 5, 8, 13, 21, 34, 55, 89]
    links.write_text("".join(f"{a},{(a + step) % 2000}\n" for a in range(2000) for step in steps))
    spent = cost(RELAYKIT, "select", "--scheme=olsr", links, "--json")
    yield "select on 2,000 nodes of degree 20", f"{spent.megabytes:.0f} MB"


def large_file(work: Path) -> Iterator[Row]:
    def read(size: float) -> Cost:
        path = work / "large.fcd.xml"
        vehicle = '<vehicle id="v{}" x="@.{}" y="3.20" angle="90.00" type="car" speed="30.00"/>\n'
        step = "".join(vehicle.format(number, number) for number in range(1000))
        with path.open("w") as file:
            file.write("<fcd-export>\n")
            for time in range(int(size / len(step))):
                moved = step.replace("@", str(30 * time + time % 3))
                file.write(f'<timestep time="{time}">\n{moved}</timestep>\n')
            file.write("</fcd-export>\n")
        return cost(RELAYKIT, "trace", "info", path, "--json")

    large, small = read(1e9), read(1e8)
    yield "reading 1 GB of FCD against 100 MB", times(large.seconds, small.seconds, "s")
    each = large.megabytes * 2**20 / large.output["samples"]
    yield "its memory", f"{large.megabytes:.0f} MB, {each:.0f} bytes a sample"


def records(work: Path) -> Iterator[Row]:
    """Each flood has a row for each of the 200 nodes, so 50,000 floods give ten million rows."""

    def run(*more: str) -> Cost:
        place = ["--scenario=random", "--set=nodes=200", "--warmup=10", "--stop=1010"]
        floods = ["--set=broadcasts=50", "--quiet", "--json"]
        return cost(RELAYKIT, "run", "--protocol=olsr", *place, *floods, *more)

    without, kept = run(), run(f"--records={work / 'records'}")
    rows = sum(sum(1 for _ in path.open("rb")) - 1 for path in (work / "records").iterdir())
    yield f"{rows:,} records against none", times(kept.seconds, without.seconds, "s")
    yield "their memory", times(kept.megabytes, without.megabytes, "MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the CMake build folder")
    parser.add_argument("--s6", action="store_true", help="also S6, where stock is very slow")
    arguments = parser.parse_args()
    programs = arguments.build.absolute() / "bin"
    ns3 = programs / "relaykit-ns3"
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        parts = [selection(programs), whole_runs(ns3, arguments.s6), share(ns3, work)]
        parts += [absent_vehicles(ns3, work), long_road(), real_radios(ns3), far_receivers(ns3)]
        for part in [*parts, crowds(work), large_file(work), records(work)]:
            for name, value in part:
                print(f"{name:40}{value}", flush=True)


if __name__ == "__main__":
    main()
