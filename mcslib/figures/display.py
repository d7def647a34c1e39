"""The picture of one track."""

import itertools
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mcslib.evaluation.names import ESTIMATORS
from mcslib.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    SERIES,
    VERMILION,
    legend,
    log_axis,
    panels,
    say_empty,
    stamp,
)


def draw_track(track: dict[str, Any], title: str) -> Figure:
    """The cloud, path and segments in three views, the angles, and the likelihood; see `mcslib.estimators.explain`."""
    figure, axes = panels(6, size=(3.4, 2.8), legend_rows=3)
    for each, (a, b) in zip(axes, ((2, 0), (2, 1), (0, 1)), strict=False):
        each.plot(*track["cloud"].T[[a, b]], ".", color="#BBBBBB", markersize=6, label="Cloud", rasterized=True)
        each.plot(*track["path"].T[[a, b]], color="black", linewidth=0.6, label="Path")
        for k, ends in enumerate(track["segments"]):
            each.plot(*ends.T[[a, b]], color=(BLUE, ORANGE)[k % 2], linewidth=1.6, marker="|", label="Segments")
        for name, marker in (("start", "o"), ("end", "X")):
            each.plot(*track[name][[a, b]], marker, color=VERMILION, markersize=6, label=name.capitalize())
        each.set(xlabel=f"${'xyz'[a]}$ (cm)", ylabel=f"${'xyz'[b]}$ (cm)")
    for each, plane in zip(axes[3:], ("xz", "yz"), strict=False):
        theta, width = 1e3 * track[f"theta_{plane}"], 1e3 * track[f"sigma_{plane}"]
        if not np.isfinite(theta).any():
            say_empty(each, "No angles")
            continue
        each.fill_between(
            track["distance"],
            -width,
            width,
            step="mid",
            color=GREY,
            alpha=0.25,
            linewidth=0,
            label=r"$\pm\sigma_1$ at the estimate",
        )
        each.plot(track["distance"], theta, "o", color="black")
        each.set(xlabel="Distance from the start (cm)", ylabel=rf"$\theta_{{{plane}}}$ (mrad)")
    curve = axes[5]
    for (method, fit), dashes in zip(track["fits"].items(), itertools.cycle(("-", "--", "-."))):
        interval = f"{fit['energy_low']:.3f}–{fit['energy_high']:.3f}".replace("inf", "∞")
        label = f"{ESTIMATORS[method]}: {fit['energy']:.3f} GeV ({interval})"
        curve.plot(track["energies"], fit["drop"], dashes, color=SERIES[method]["color"], label=label)
    if track["fits"]:
        curve.axvline(
            track["range_energy"], color=GREEN, linestyle=":", label=f"Range: {track['range_energy']:.3f} GeV"
        )
        curve.set(xlabel="Total energy (GeV)", ylabel=r"$-\Delta \ln L$", ylim=(0, 20), xlim=track["energies"][[0, -1]])
        log_axis(curve, "x")
    else:
        say_empty(curve, "No estimate")
    stamp(figure, "", f"{title}: {track['status']}")
    legend(figure, axes, columns=4)
    return figure
