"""Each estimator's pulls."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mcslib.evaluation.names import ESTIMATORS
from mcslib.figures.style import BLUE, GREEN, VERMILION, Drawn, Look, histogram_points, legend, panels, say_empty, stamp
from mcslib.results.pulls import PullHistogram, Pulls

_SHORT = {"validation": "sim.", "stopping": "stop."}


def _pulls(method: str, pulls: dict[str, list[PullHistogram]], look: Look) -> Drawn:
    """A panel for each plane and group of |vx|."""
    samples: dict[str, dict[str, Any]] = {
        "validation": {
            "label": "Simulation, validation runs",
            "color": VERMILION,
            "marker": "s",
            "markerfacecolor": "white",
            "markersize": 4,
        },
        "data": {"label": look.data},
        "stopping": {"label": f"{look.stopping}, stopping muons", "color": GREEN, "marker": "^", "markersize": 3.5},
    }
    keys = sorted({(row["plane"], *row["vx"]) for rows in pulls.values() for row in rows})
    figure, axes = panels(max(len(keys), 3), size=(2.6, 2.1))
    x = np.linspace(-5, 5, 200)
    for each, key in zip(axes, keys, strict=False):
        each.plot(x, np.exp(-x * x / 2) / np.sqrt(2 * np.pi), color=BLUE, label="Standard normal")
        rows = {use: row for use, rows in pulls.items() for row in rows if (row["plane"], *row["vx"]) == key}
        for use, row in rows.items():
            histogram_points(each, row, **samples[use])
        text = ", ".join(f"{row['rms']:.2f} ({_SHORT.get(use, use)})" for use, row in rows.items())
        each.text(0.5, 0.9, f"RMS {text}", transform=each.transAxes, ha="center", size=8.5)
        each.set(
            title=f"${key[0]}'$, $|v_x|$ {key[1]:g}–{key[2]:g}",
            xlabel="Pull (standard deviations)",
            ylabel="Probability density",
        )
        each.set(yscale="log", xlim=(-5, 5), ylim=(1e-5, 5))
    for each in axes[len(keys) :]:
        say_empty(each, "No tracks")
    origins = dict.fromkeys({"data": look.data, "stopping": look.stopping}.get(use, look.simulation) for use in pulls)
    stamp(figure, look.label, "; ".join(origins), ESTIMATORS[method])
    legend(figure, axes)
    caption = (
        f"{ESTIMATORS[method]}: pulls at each track's estimated energy; the end bins hold the overflow. "
        "Where they depart from the standard normal, the tune does not fit the points."
    )
    return Drawn(f"{method}_pulls", figure, caption)


def draw(result: Pulls, look: Look) -> Iterator[Drawn]:
    """One figure for each estimator."""
    return (_pulls(method, pulls, look) for method, pulls in result["pulls"].items())
