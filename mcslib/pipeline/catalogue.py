"""Which tables and figures a plan gives, and how they are labelled."""

from typing import Any

from mcslib.pipeline.plan import Plan, Settings

SELECTIONS = ("fc", "pc", "pc_1m")


def results(plan: Plan) -> list[str]:
    """The sets of results that the plan computes. Each is a JSON file that tables and figures are made from."""
    present = {
        "cutflow": True,
        "angles": plan.tunes_angles,
        "performance": plan.simulation,
        "pulls": plan.simulation or plan.data,
        "comparison": plan.compares,
    }
    return [name for name, wanted in present.items() if wanted]


def tables(plan: Plan) -> dict[str, list[str]]:
    """The files in results/tables, by the results that they are made from."""
    typeset = {
        "cutflow": ["cutflow"],
        "angles": ["resolutions", "lscores_xz", "lscores_yz"],
        "performance": ["summary", *(f"performance_{selection}" for selection in SELECTIONS), "gains", "coverage"],
        "comparison": ["comparison", "uncertainties"],
    }
    plain = {
        "angles": ["tune_fits"],
        "performance": ["performance", "performance_by_length"],
        "comparison": ["comparison_bins"],
    }
    return {
        result: [f"{name}.{kind}" for name in names for kind in ("csv", "tex")]
        + [f"{name}.csv" for name in plain.get(result, [])]
        for result, names in typeset.items()
        if result in results(plan)
    }


def figures(plan: Plan) -> dict[str, tuple[str, list[str]]]:
    """For each group of figures, the results that it shows and the names of its files in results/figures."""
    binning = plan.config.tuning.binning
    classes = ["xz", *(f"yz{k}" for k in range(len(binning.vx_edges) - 1))]
    pages = [
        f"angles_{key}_{page}"
        for index, key in enumerate(classes)
        for page in ("low", "high")[: 1 + (len(binning.edges(index)) > 10)]
    ]
    observables = plan.config.comparison.spectra.observables()
    groups = {
        "tune": (
            "angles",
            [
                "resolution_fit_xz",
                "resolution_fit_yz",
                "vx_classes",
                *(f"tune_steps_{key}" for key in classes),
                "tune_curves",
            ],
        ),
        "angles": ("angles", pages),
        "performance": ("performance", ["bias_resolution", "median_width", "width_by_length", "coverage"]),
        "errors": (
            "performance",
            [f"errors_{selection}_{method}" for selection in SELECTIONS for method in plan.methods],
        ),
        "pulls": ("pulls", [f"{method}_pulls" for method in plan.methods]),
        "comparison": (
            "comparison",
            [*(f"compare_{name}" for name in observables), *(f"uncertainties_{m}" for m in plan.methods)],
        ),
    }
    return {group: entry for group, entry in groups.items() if entry[0] in results(plan)}


def origin(plan: Plan) -> Settings:
    """What the numbers were measured on. Whatever the label says, the built-in simulator's output is named as such."""
    config = plan.config
    made = {sample.kind for sample in config.samples.values() if sample.simulate}
    own = "mcslib toy simulation" if config.simulator.transport == "toy" else "mcslib simulation (Geant4)"
    return {
        "simulation": own if "simulation" in made else "Simulation",
        "data": "Pseudo-data" if "data" in made else "Data",
    }


def table_settings(plan: Plan) -> Settings:
    """What the tables depend on, besides results."""
    samples = [name for name, sample in plan.config.samples.items() if sample.kind == "simulation"]
    return {"origin": origin(plan), "samples": samples, "show_paper": plan.config.figures.show_paper}


def figure_settings(plan: Plan, group: str) -> Settings:
    """What one group of figures depends on, besides results."""
    return {"group": group, "names": figures(plan)[group][1], "origin": origin(plan), **plan.config.figures.plain()}


def report_settings(plan: Plan) -> dict[str, Any]:
    """What the report depends on, besides results, figures and the tune."""
    skipped = []
    if not plan.tunes:
        skipped.append(f"Tuning was skipped: the tune {plan.config.tuning.use} is applied as it is.")
    if plan.tunes and not plan.tunes_angles:
        skipped.append("The paper's method is not among the estimators, so tune.yaml holds its published constants.")
    if not plan.tunes and "kalman" in plan.config.estimators and not plan.kalman:
        skipped.append(
            "The tune has no Kalman model, so that estimator is left out. To make one, run on simulation "
            "without tuning.use."
        )
    if plan.config.tuning.compare_with and not plan.earlier and plan.tunes_angles:
        skipped.append(
            f"The tune {plan.config.tuning.compare_with} is not shown for comparison: its segment length differs."
        )
    if not plan.simulation:
        skipped.append("There is no simulation sample, so bias and resolution were not measured.")
    if not plan.compares:
        lacking = "simulation to predict the data" if plan.data else "data sample"
        skipped.append(f"There is no {lacking}, so the comparison of data with the model was skipped.")
    return {
        "tables": table_settings(plan),
        "label": plan.config.figures.label,
        "config": plan.config.plain(),
        "skipped": skipped,
        "warnings": plan.warnings,
    }
