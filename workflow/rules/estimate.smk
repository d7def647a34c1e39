from mcslib.pipeline.stages.estimate import EstimateTracks
from mcslib.pipeline.stages.friends import WriteFriends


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


# A friend tree for each ntuple. The number of outputs cannot depend on a wildcard, so each batch has a rule.
for number, own in enumerate(plan.batches.values()):
    add_rule(
        f"write_friends_{number}",
        runs(WriteFriends),
        inputs={"estimates": ESTIMATES.format(batch=own.name), "tune": TUNE},
        outputs={"friends": friends(own.files)},
        log=f"write_friends/{own.name}",
    )
