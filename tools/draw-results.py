"""Draws the pictures of the README and docs/results from the studies real-channels and csma.

Run it in the project's folder, with the interpreter of `tools/python-env`, after those studies.
"""

import pandas
from matplotlib import pyplot

COLOURS = {
    "olsr-backbone": "#0b6bcb",
    "gpsr": "#e08a00",
    "olsr": "#8a8f98",
    "olsr-etx": "#7a4fb5",
    "aodv": "#2e9d6b",
}
CHANNELS = {"nakagami": "Nakagami fading", "shadowing": "shadowing", "range": "disc"}


def real_channels() -> None:
    rows = pandas.read_csv("studies/real-channels.results/summary.csv")
    rows["label"] = rows.label.str.split(":").str[0]
    panels = [("medium", channel, f"Highway S2, {name}") for channel, name in CHANNELS.items()]
    panels.append(("city", "nakagami", "City, fading"))
    figure, axes = pyplot.subplots(
        1, 4, figsize=(10, 3.1), sharey=True, width_ratios=[3, 3, 3, 1.6], layout="constrained"
    )
    legend = {}
    for plot, (part, channel, title) in zip(axes, panels, strict=True):
        case = rows[(rows.part == part) & (rows.propagation == channel)]
        table = case.pivot(index="range", columns="label", values="delivery_ratio")
        places = pandas.Series(range(len(table)))
        labels = [label for label in COLOURS if label in table]
        step = 0.81 / len(labels)
        for at, label in enumerate(labels):
            shifted = places + (at - (len(labels) - 1) / 2) * step
            legend[label] = plot.bar(shifted, table[label], 0.92 * step, color=COLOURS[label])
        legend["oracle"] = plot.hlines(table["oracle"], places - 0.42, places + 0.42, "black")
        plot.set_xticks(places, [f"{metres:.0f} m" for metres in table.index])
        plot.set_title(title, fontsize=10)
        plot.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylabel("share of packets delivered")
    figure.legend(
        legend.values(), legend.keys(), loc="outside lower center", ncols=6, frameon=False
    )
    figure.savefig("docs/real-channels.png", dpi=100)


def csma() -> None:
    rows = pandas.read_csv("studies/csma.results/summary.csv")
    model, ns3 = (rows[rows.simulator == name] for name in ("csma", "ns3"))
    figure, plot = pyplot.subplots(figsize=(4.6, 4.4), layout="constrained")
    plot.fill_between([0, 1], [-0.08, 0.92], [0.08, 1.08], color="#eef0f3", label="within 0.08")
    for metric, marker in [("delivery_ratio", "o"), ("flood_reach", "x")]:
        plot.scatter(ns3[metric], model[metric], marker=marker, label=metric)
    plot.set(xlabel="ns-3", ylabel="csma", xlim=(0, 1.02), ylim=(0, 1.02))
    plot.legend(frameon=False)
    figure.savefig("docs/results/csma.png", dpi=100)


if __name__ == "__main__":
    real_channels()
    csma()
