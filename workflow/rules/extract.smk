from mcslib.pipeline.stages.count import CountTracks
from mcslib.pipeline.stages.extract import ExtractTracks
from mcslib.pipeline.stages.simulate import SimulateNtuple
from mcslib.pipeline.stages.stopping import SelectSimulatedStopping, SelectStopping
from mcslib.pipeline.stages.subsample import DrawSubsample


# One file of a sample that the built-in simulator makes.
use rule stage as simulate_ntuple with:
    output:
        ntuple="results/ntuples/{stem}.root",
    log:
        "results/logs/simulate_ntuple/{stem}.log",
    params:
        **runs(SimulateNtuple),


# Read a batch of ntuples, once: paths, angles, nodes, truth and weights.
use rule stage as extract_tracks with:
    input:
        ntuples=simulated_ntuples,
    output:
        tracks=TRACKS,
    log:
        "results/logs/extract_tracks/{batch}.log",
    params:
        **runs(ExtractTracks),


# The cut flow. It goes first, since its warnings often explain why a tune fails.
use rule stage as count_tracks with:
    input:
        tracks=each(TRACKS, plan.batches.values()),
        stopping=[subsample("stopping")] * bool(plan.stopping),
    output:
        result=result("cutflow"),
    log:
        "results/logs/count_tracks.log",
    priority: 10
    params:
        **runs(CountTracks),


# Whole tracks from the tuning runs, the validation runs or the data.
use rule stage as draw_subsample with:
    input:
        tracks=subsample_inputs,
    output:
        subsample=subsample("{use,tune|validation|data}"),
    log:
        "results/logs/draw_subsample/{use}.log",
    priority: 5
    params:
        **runs(DrawSubsample),


# The muons that stop, with the energy of their range.
use rule stage as select_stopping with:
    input:
        tracks=each(TRACKS, plan.stopping),
    output:
        tune=subsample("stopping_tune"),
        validation=subsample("stopping"),
    log:
        "results/logs/select_stopping.log",
    params:
        **runs(SelectStopping),


# The same on the simulation, to show beside them.
use rule stage as select_simulated_stopping with:
    input:
        tracks=each(TRACKS, plan.simulation),
    output:
        validation=subsample("simulated_stopping"),
    log:
        "results/logs/select_simulated_stopping.log",
    params:
        **runs(SelectSimulatedStopping),
