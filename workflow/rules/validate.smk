from mcslib.pipeline.stages.cut_tracks import CutTrackTest
from mcslib.pipeline.stages.performance import MeasurePerformance
from mcslib.pipeline.stages.pulls import MeasurePulls

CHECKED = {"validation": plan.simulation, "data": plan.data, "stopping": plan.stopping}


# Bias, resolution and coverage on the validation runs.
use rule stage as measure_performance with:
    input:
        estimates=each(ESTIMATES, plan.simulation),
    output:
        result=result("performance"),
    log:
        "results/logs/measure_performance.log",
    params:
        **runs(MeasurePerformance),


# Each estimator's pulls, and whether its tune fits.
use rule stage as measure_pulls with:
    input:
        subsamples=[subsample(use) for use, batches in CHECKED.items() if batches],
        tune=TUNE,
    output:
        result=result("pulls"),
    log:
        "results/logs/measure_pulls.log",
    params:
        **runs(MeasurePulls),


# Validation without truth, on stopping muons that are cut short.
use rule stage as cut_tracks with:
    input:
        stopping=subsample("stopping"),
        simulated=[subsample("simulated_stopping"), subsample("validation")] * bool(plan.simulation),
        tune=TUNE,
        other=[result("tune/other")] * bool(plan.other_source),
    output:
        result=result("cut_tracks"),
    log:
        "results/logs/cut_tracks.log",
    params:
        **runs(CutTrackTest),
