from mcslib.pipeline.stages.angle_tune import TuneAblation, TuneAngles
from mcslib.pipeline.stages.describe import DescribeTune
from mcslib.pipeline.stages.export import AdoptTune, ExportTune
from mcslib.pipeline.stages.finish_tune import FinishTune
from mcslib.pipeline.stages.histograms import FillHistograms, MergeHistograms
from mcslib.pipeline.stages.method_tune import TuneMethod
from mcslib.pipeline.stages.other_tune import TuneOther

PART = "results/work/histograms/{batch}.npz"
PARTS = {"simulation": each(PART, plan.simulation), "stopping": [PART.format(batch="stopping")]}
TUNING_TRACKS = {"simulation": subsample("tune"), "stopping": subsample("stopping_tune")}
HISTOGRAMS = "results/work/tune/histograms.npz"
FITS = result("tune/angles")


# Histogram a batch's angles in the tuning runs.
use rule stage as fill_histograms with:
    input:
        tracks=TRACKS,
    output:
        histograms=PART,
    log:
        "results/logs/fill_histograms/{batch}.log",
    params:
        **runs(FillHistograms, "simulation"),


# The same for the stopping muons.
use rule stage as fill_stopping_histograms with:
    input:
        tracks=TUNING_TRACKS["stopping"],
    output:
        histograms=PARTS["stopping"][0],
    log:
        "results/logs/fill_stopping_histograms.log",
    params:
        **runs(FillHistograms, "stopping"),


# Add the histograms.
use rule stage as merge_histograms with:
    input:
        parts=PARTS[plan.source],
    output:
        histograms=HISTOGRAMS,
    log:
        "results/logs/merge_histograms.log",
    params:
        **runs(MergeHistograms, plan.source),


# The paper's tune. It stops the run if it fails its checks.
use rule stage as tune_angles with:
    input:
        histograms=HISTOGRAMS,
    output:
        fits=FITS,
    log:
        "results/logs/tune_angles.log",
    params:
        **runs(TuneAngles),


# Tunes with only some of the paper's changes, for the table of gains.
use rule stage as tune_ablation with:
    input:
        histograms=HISTOGRAMS,
        fits=FITS,
    output:
        tunes=result("tune/ablation"),
    log:
        "results/logs/tune_ablation.log",
    params:
        **runs(TuneAblation),


# L-scores, distributions and pulls of the angle tune.
use rule stage as describe_tune with:
    input:
        histograms=HISTOGRAMS,
        fits=FITS,
    output:
        result=result("angles"),
    log:
        "results/logs/describe_tune.log",
    params:
        **runs(DescribeTune),


# Fit and calibrate each other estimator on whole tracks. These take longest, so they start early.
for method in plan.fitted:
    add_rule(
        f"tune_{method}",
        runs(TuneMethod, method, method=method),
        inputs={"subsample": TUNING_TRACKS[plan.source]},
        outputs={"tuned": result(f"tune/{method}")},
        priority=5,
    )


if plan.tunes:

    # Calibrate the intervals, and write the tune.
    use rule stage as finish_tune with:
        input:
            fits=[FITS] * plan.tunes_angles,
            methods=[result(f"tune/{method}") for method in plan.fitted],
            subsample=TUNING_TRACKS[plan.source],
        output:
            tune=TUNE,
        log:
            "results/logs/finish_tune.log",
        params:
            **runs(FinishTune, plan.source),

else:

    # The existing tune that the config names.
    use rule stage as adopt_tune with:
        output:
            tune=TUNE,
        log:
            "results/logs/adopt_tune.log",
        params:
            **runs(AdoptTune),


if plan.other_source:

    # The tune from the other kind of sample, to show beside the first.
    use rule stage as tune_other with:
        input:
            parts=PARTS[plan.other_source],
            subsample=TUNING_TRACKS[plan.other_source],
        output:
            tune=f"results/tune/{plan.other_source}.yaml",
            outcome=result("tune/other"),
        log:
            "results/logs/tune_other.log",
        params:
            **runs(TuneOther),


# The tune as the FHiCL table that production reads.
use rule stage as export_tune with:
    input:
        tune=TUNE,
    output:
        table="results/tune/tune.fcl",
    log:
        "results/logs/export_tune.log",
    params:
        **runs(ExportTune),
