"""The resolution fits, the |vx| classes, and the steps of the tune."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from mcslib.figures.angles import draw_distribution
from mcslib.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Drawn,
    Look,
    class_label,
    column,
    legend,
    log_axis,
    numbers,
    panels,
    split,
    stamp,
)
from mcslib.results.angles import AngleClass, Angles

_ENERGY = "Local kinetic energy $T$ (GeV)"
# Each quantity's label, its scale, and the round of fits that it is tuned to.
_QUANTITIES = {
    "sigma1": (r"$\sigma_1$ (mrad)", 1e3, 0),
    "area": ("Area fraction $A$", 1.0, 1),
    "sigma2": (r"$\sigma_2$ (mrad)", 1e3, 2),
}
_ROUNDS: tuple[dict[str, Any], ...] = (
    {"label": "Step 1: all free", "color": "black", "marker": "o", "markerfacecolor": "white"},
    {"label": r"Step 3: $\sigma_1$ held", "color": ORANGE, "marker": "^"},
    {"label": r"Step 5: $\sigma_1$ and $A$ held", "color": GREEN, "marker": "s", "markersize": 3.5},
)


def _resolution_fits(name: str, classes: list[AngleClass], look: Look) -> Drawn:
    alone = len(classes) == 1
    figure, axes = panels(len(classes), size=(5.4, 3.6) if alone else (2.6, 2.1), gap=1.0, legend_rows=2)
    for each, entry in zip(axes, classes, strict=True):
        fit = entry["resolution"]
        draw_distribution(each, fit, entry["vx"], "Double Gaussian, fitted")
        values = f"{1e3 * fit['sigma_res1']:.1f}, {1e3 * fit['sigma_res2']:.1f}"
        each.set_title(
            f"{class_label(entry['vx'])}, $T$ > {fit['t_low']:g} GeV\n" + rf"$\sigma_\mathrm{{res}}$ = {values} mrad"
        )
    stamp(figure, look.label, look.simulation)
    legend(figure, axes)
    return Drawn(name, figure, "The high-energy angles whose double-Gaussian fit gives the two detector resolutions.")


def _class_map(result: Angles, look: Look) -> Drawn:
    figure, (axes,) = panels(1, size=(5.4, 3.6), legend_rows=0)
    used, kinetic, vx = (numbers(result["class_map"], name) for name in ("used", "kinetic_edges", "vx_edges"))
    shades = colormaps["cividis"](np.linspace(0.25, 1, len(used)))
    for row, classes in enumerate(used):
        starts = np.append(0, np.flatnonzero(np.diff(classes)) + 1)
        for first, last in zip(starts, [*starts[1:], len(classes)], strict=True):
            x, number = kinetic[[first, last]], classes[first]
            axes.fill_between(x, vx[row], vx[row + 1], facecolor=shades[number], edgecolor="white")
            text = f"Class {number}" if x[1] - x[0] > 0.5 else str(number)
            axes.text(
                x.mean(),
                vx[row : row + 2].mean(),
                text,
                ha="center",
                va="center",
                color="white" if number < len(used) / 2.5 else "black",
            )
    axes.set(
        xlabel=_ENERGY, ylabel="$|v_x|$, the direction's drift component", xlim=kinetic[[0, -1]], ylim=(0, 1), yticks=vx
    )
    stamp(figure, look.label, look.simulation)
    return Drawn("vx_classes", figure, "The θyz class whose PDF has the most weight at each |vx| and energy.")


def _frame(axes: Axes, name: str) -> None:
    log_axis(axes, "x", (1, 3))
    axes.set(ylabel=_QUANTITIES[name][0], xlim=(0.03, 4.4))
    if name == "area":
        axes.set_ylim(0.4, 1.03)
    else:
        log_axis(axes, "y")


def _steps(entry: AngleClass, look: Look) -> Drawn:
    figure, axes = panels(3, size=(2.8, 3.1))
    for each, (name, (_, scale, last)) in zip(axes, _QUANTITIES.items(), strict=True):
        pulls = split(each)
        each.plot(entry["curves"]["kinetic"], scale * numbers(entry["curves"], name), color=BLUE, label="Tune")
        for fits, options in zip(entry["rounds"][: last + 1], _ROUNDS, strict=False):
            values = scale * column(fits, name), scale * column(fits, f"{name}_err")
            each.errorbar(column(fits, "t_mean"), *values, linestyle="none", elinewidth=0.8, **options)
        _frame(each, name)
        pull = column(entry["rounds"][last], f"{name}_pull")
        reach = max(4.0, 1.25 * np.abs(np.nan_to_num(pull)).max())
        pulls.axhspan(-2, 2, color=GREY, alpha=0.2, linewidth=0)
        pulls.plot(column(entry["rounds"][last], "t_mean"), pull, linestyle="none", **_ROUNDS[last])
        pulls.set(xlabel=_ENERGY, ylabel="Pull", ylim=(-reach, reach))
    stamp(figure, look.label, look.simulation, class_label(entry["vx"]))
    legend(figure, axes)
    caption = (
        "σ1, A and σ2 as fitted in each energy bin at each step, and as tuned. The pulls are of the step "
        "that each curve was tuned to; the band is ±2."
    )
    return Drawn(f"tune_steps_{entry['key']}", figure, caption)


def _curves(result: Angles, look: Look) -> Drawn:
    figure, axes = panels(3 * len(result["classes"]), size=(2.6, 1.45))
    earlier = "MicroBooNE's published tune" if result["earlier_name"] == "published" else "Earlier tune"
    for k, entry in enumerate(result["classes"]):
        for each, (name, (_, scale, _)) in zip(axes[3 * k :], _QUANTITIES.items(), strict=False):
            for curves, options in (
                (entry["curves"], {"color": BLUE, "label": "This tune"}),
                (entry["other_curves"], {"color": GREEN, "linestyle": "--", "label": earlier}),
            ):
                if curves:
                    each.plot(curves["kinetic"], scale * numbers(curves, name), **dict[str, Any](options))
            _frame(each, name)
            each.set(title=class_label(entry["vx"]), xlabel=_ENERGY)
    stamp(figure, look.label, look.simulation)
    legend(figure, axes)
    return Drawn(
        "tune_curves",
        figure,
        "σ1, A and σ2 of every class before any handover, beside those of the tune chosen for comparison.",
    )


def draw(result: Angles, look: Look) -> Iterator[Drawn]:
    """The figures that a tuner needs."""
    yield _resolution_fits("resolution_fit_xz", result["classes"][:1], look)
    yield _resolution_fits("resolution_fit_yz", result["classes"][1:], look)
    yield _class_map(result, look)
    yield from (_steps(entry, look) for entry in result["classes"])
    yield _curves(result, look)
