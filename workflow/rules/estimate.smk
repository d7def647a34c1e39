rule estimate_tracks:
    """Every estimator on one file's tracks."""
    input:
        tracks=TRACKS,
        tune=TUNE,
        ablation=ablation_tunes,
    output:
        friend="results/estimates/{stem}.root",
        estimates=ESTIMATES,
    log:
        "results/logs/estimate_tracks/{stem}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(10),
    params:
        settings=for_file(plan.estimate),
        code=code("estimate_tracks"),
    script:
        "../../scripts/estimate_tracks.py"


rule measure_performance:
    """Bias, resolution and coverage on the validation runs."""
    input:
        estimates=each(ESTIMATES, plan.simulation),
    output:
        result="results/work/performance.json",
    log:
        "results/logs/measure_performance.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(20),
    params:
        settings=given(plan.performance),
        code=code("measure_performance"),
    script:
        "../../scripts/measure_performance.py"


rule measure_pulls:
    """Each estimator's pulls, and whether its tune fits."""
    input:
        tracks=expand("results/work/subsamples/{use}.zip", use=PULL_SAMPLES),
        tune=TUNE,
    output:
        result="results/work/pulls.json",
    log:
        "results/logs/measure_pulls.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(10),
    params:
        settings={"methods": plan.methods, "tunes": plan.tunes},
        code=code("measure_pulls"),
    script:
        "../../scripts/measure_pulls.py"
