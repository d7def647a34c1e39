"""A tune as the FHiCL table that MicroBooNE's production reads."""

from typing import Any

from mcslib.errors import TuneError
from mcslib.model.angles import PRODUCTION_HANDOVER, PRODUCTION_VX_EDGES, AngleModel
from mcslib.model.tune import Tune
from mcslib.physics.range import RangeTable


def _obstacles(tune: Tune) -> list[str]:
    fixed = {
        f"segments of 14 cm, not {tune.segment_length:g}": tune.segment_length == 14,
        f"a Highland factor of 1, not {tune.highland_factor:g}": tune.highland_factor == 1,
        "no low-momentum term": tune.low_momentum_term == 0,
        f"the |vx| edges {PRODUCTION_VX_EDGES}": tune.vx_edges == PRODUCTION_VX_EDGES,
        "its own handover between the top |vx| classes": set(tune.handover) == set(PRODUCTION_HANDOVER),
        "its own range table": tune.range_table == RangeTable(),
    }
    return [what for what, agrees in fixed.items() if not agrees]


def production_differences(tune: Tune) -> list[str]:
    """Why production, given this tune's table, will not give quite the same energies as mcslib."""
    notes = []
    if tune.vx_mode != "outgoing":
        notes.append(
            "production will differ slightly: it classes an angle by its outgoing segment's |vx|, and this tune by "
            "the mean of both (tune with tuning.binning.vx_mode: outgoing to match)"
        )
    if tune.detector.excluded:
        notes.append("production will differ: it keeps the angles in this tune's excluded volumes")
    return notes


def _values(model: AngleModel) -> dict[str, Any]:
    return {
        "res_sigma1": model.sigma_res1,
        "res_sigma2": model.sigma_res2,
        "par_sigma1": [*model.kappa1.alpha, model.kappa1.e0],
        "par_sigma2": [*model.kappa2.alpha, model.kappa2.e0],
        "par_ratio": list(model.beta),
    }


def to_fhicl(tune: Tune) -> str:
    """The table ``wirecellmcs`` in a prolog. Raises `TuneError` for a tune that it cannot express."""
    if obstacles := _obstacles(tune):
        raise TuneError(f"the FHiCL table cannot express this tune: production always uses {'; '.join(obstacles)}")
    if "angles_not_tuned" in tune.provenance:
        raise TuneError("the paper's method was not among the estimators that this tune was made for")
    lines = [
        "# The segments estimator of an mcslib tune.",
        *(f"# Note: {note}." for note in production_differences(tune)),
    ]
    lines += ["BEGIN_PROLOG", "", "wirecellmcs:", "{", '  module_type: "WireCellMCS"', "  wirecellPF: true"]
    lines.append('  PF_inputtag: "wirecellPF"')
    for key, value in _values(tune.theta_xz).items():
        classes = [repr(_values(model)[key]) for model in tune.theta_yz]
        separator = ",\n    " if isinstance(value, list) else ", "
        lines += [f"  MCS_{key}_xz: {value!r}", f"  MCS_{key}_yz: [{separator.join(classes)}]"]
    return "\n".join([*lines, "}", "", "END_PROLOG", ""])
