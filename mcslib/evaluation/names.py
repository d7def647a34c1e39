"""How estimators, selections and distributions are named in tables, figures and the report."""

from mcslib.model.methods import METHODS

ESTIMATORS = {
    **{name: method.title for name, method in METHODS.items()},
    "published": "Segments, published tune",
    "earlier": "Segments, earlier tune",
    "baseline_2017": "2017 method",
}
TUNES = {"simulation": "Tuned on simulation", "stopping": "Tuned on stopping muons", "given": "The given tune"}
PIECE_SAMPLES = {
    "data": "Pieces of data, against range",
    "simulation": "Simulated pieces, against range",
    "simulation_truth": "Simulated pieces, against truth",
    "exiting": "Simulated exiting muons, against truth",
}
SOURCES = {
    "data_statistics": "Data statistics",
    "simulation_statistics": "Model statistics",
    "flux": "Flux",
    "cross_section": "Cross section",
    "reinteraction": "Reinteraction",
    "detector": "Detector",
}


def selection_name(selection: str, long_track: float = 100.0) -> str:
    """``fc``, ``pc``, ``pc_1m`` or ``all`` in words."""
    return {"all": "All", "fc": "Contained", "pc": "Exiting", "pc_1m": f"Exiting, over {long_track / 100:g} m"}[
        selection
    ]


def observable_name(observable: str) -> str:
    """A compared distribution in words."""
    if dropped := observable.partition("_drop")[2]:
        return f"Difference from range, {dropped} segments dropped"
    return {
        "energy_fc": "Energy, contained",
        "energy_pc": "Energy, exiting",
        "range_difference": "Difference from range",
    }[observable]
