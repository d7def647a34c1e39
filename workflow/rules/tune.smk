if plan.tunes:

    rule fill_histograms:
        """Histogram one file's angles in the tuning runs."""
        input:
            tracks=TRACKS,
        output:
            histograms=HISTOGRAMS,
        log:
            "results/logs/fill_histograms/{stem}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(500),
            runtime=more_on_retry(3),
        params:
            settings=given(plan.histograms),
            code=code("fill_histograms"),
        script:
            "../../scripts/fill_histograms.py"

    rule merge_histograms:
        """Add the histograms of all simulation files."""
        input:
            histograms=each(HISTOGRAMS, plan.simulation),
        output:
            histograms="results/work/tune/histograms.npz",
        log:
            "results/logs/merge_histograms.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(500),
            runtime=more_on_retry(10),
        params:
            settings=given(plan.merge),
            code=code("merge_histograms"),
        script:
            "../../scripts/merge_histograms.py"

    rule tune_angles:
        """Detector resolutions, then the paper's six steps for each class. Stops the run if the tune fails its checks."""
        input:
            histograms="results/work/tune/histograms.npz",
        output:
            fits="results/work/tune/angles.json",
        log:
            "results/logs/tune_angles.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(500),
            runtime=more_on_retry(10),
        params:
            settings=given(plan.tune_angles),
            code=code("tune_angles"),
        script:
            "../../scripts/tune_angles.py"

    rule tune_ablation:
        """Tunes with only some of the paper's changes, for the table of gains."""
        input:
            histograms="results/work/tune/histograms.npz",
            fits="results/work/tune/angles.json",
        output:
            tunes="results/work/tune/ablation.json",
        log:
            "results/logs/tune_ablation.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(500),
            runtime=more_on_retry(10),
        params:
            settings=given(plan.tune_angles),
            code=code("tune_ablation"),
        script:
            "../../scripts/tune_ablation.py"

    rule describe_tune:
        """L-scores, distributions and pulls of the angle tune."""
        input:
            histograms="results/work/tune/histograms.npz",
            fits="results/work/tune/angles.json",
        output:
            result="results/work/angles.json",
        log:
            "results/logs/describe_tune.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(500),
            runtime=more_on_retry(10),
        params:
            settings=given(plan.describe_tune),
            code=code("describe_tune"),
        script:
            "../../scripts/describe_tune.py"

    for method in plan.fitted:

        rule:
            """Fit and calibrate one estimator on whole tracks. A failure does not stop the run."""
            name:
                f"tune_{method}"
            input:
                tracks="results/work/subsamples/tune.zip",
            output:
                tuned=f"results/work/tune/{method}.json",
            log:
                f"results/logs/tune_{method}.log",
            priority: 5
            conda:
                ENVIRONMENT
            threads: 1
            resources:
                mem_mb=more_on_retry(1000),
                runtime=more_on_retry(30),
            params:
                settings=given(plan.tune_method, method),
                code=code("tune_method", method),
            script:
                "../../scripts/tune_method.py"

    rule finish_tune:
        """Calibrate the bias correction and the intervals, and write the tune."""
        input:
            fits=["results/work/tune/angles.json"] * plan.tunes_angles,
            methods=expand("results/work/tune/{method}.json", method=plan.fitted),
            tracks="results/work/subsamples/tune.zip",
        output:
            tune=TUNE,
        log:
            "results/logs/finish_tune.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(1000),
            runtime=more_on_retry(15),
        params:
            settings=given(plan.finish_tune),
            code=code("finish_tune"),
        script:
            "../../scripts/finish_tune.py"

else:

    rule adopt_tune:
        """Put the existing tune that the config names in the place of a new one."""
        output:
            tune=TUNE,
        log:
            "results/logs/adopt_tune.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(500),
            runtime=more_on_retry(5),
        params:
            settings=given(plan.adopt_tune),
            code=code("adopt_tune"),
        script:
            "../../scripts/adopt_tune.py"


rule export_tune:
    """The tune as the FHiCL table that production reads."""
    input:
        tune=TUNE,
    output:
        table="results/tune/tune.fcl",
    log:
        "results/logs/export_tune.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(500),
        runtime=more_on_retry(5),
    params:
        code=code("export_tune"),
    script:
        "../../scripts/export_tune.py"
