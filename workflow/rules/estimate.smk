from mcslib.pipeline.stages.estimate import EstimateTracks
from mcslib.pipeline.stages.friends import WriteFriends


def ablation_tunes(wildcards):
    return [result("tune/ablation")] * (plan.tunes_angles and plan.batches[wildcards.batch] in plan.simulation)


# Every estimator on a batch's tracks.
use rule stage as estimate_tracks with:
    input:
        tracks=TRACKS,
        tune=TUNE,
        ablation=ablation_tunes,
    output:
        estimates=ESTIMATES,
    log:
        "results/logs/estimate_tracks/{batch}.log",
    params:
        **runs(EstimateTracks),


for number, each_batch in enumerate(plan.batches.values()):

    # A friend tree for each ntuple. Outputs cannot depend on a wildcard, so each batch has a rule.
    use rule stage as write_friends with:
        name:
            f"write_friends_{number}"
        input:
            estimates=ESTIMATES.format(batch=each_batch.name),
            tune=TUNE,
        output:
            friends=friends(each_batch.files),
        log:
            f"results/logs/write_friends/{each_batch.name}.log",
        params:
            **runs(WriteFriends),
