rule simulate_ntuple:
    """One file of a sample that the built-in simulator makes."""
    output:
        ntuple="results/ntuples/{stem}.root",
    log:
        "results/logs/simulate_ntuple/{stem}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(30),
    params:
        settings=for_file(plan.simulate),
        code=code("simulate_ntuple"),
    script:
        "../../scripts/simulate_ntuple.py"


rule extract_tracks:
    """Read one ntuple, once: paths, segments, angles, nodes, truth and weights."""
    input:
        ntuple=local_ntuple,
    output:
        tracks=TRACKS,
    log:
        "results/logs/extract_tracks/{stem}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(10),
    params:
        settings=for_file(plan.extract),
        code=code("extract_tracks"),
    script:
        "../../scripts/extract_tracks.py"


rule count_tracks:
    """The cut flow, and warnings about each sample."""
    input:
        tracks=each(TRACKS, plan.files.values()),
    output:
        result="results/work/cutflow.json",
    log:
        "results/logs/count_tracks.log",
    priority: 10  # Its warnings often explain why a tune fails.
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(20),
    params:
        settings=given(plan.count),
        code=code("count_tracks"),
    script:
        "../../scripts/count_tracks.py"


rule draw_subsample:
    """Whole tracks from the tuning runs, the validation runs or the data, for the fits that need them."""
    input:
        tracks=subsample_inputs,
    output:
        tracks="results/work/subsamples/{use,tune|validation|data}.zip",
    log:
        "results/logs/draw_subsample/{use}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(20),
    params:
        settings=subsample_settings,
        code=code("draw_subsample"),
    script:
        "../../scripts/draw_subsample.py"
