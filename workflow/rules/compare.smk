rule fill_spectra:
    """Histogram one file's estimates for the comparison, in every universe."""
    input:
        tracks=TRACKS,
        estimates=ESTIMATES,
        tune=TUNE,
    output:
        spectra=SPECTRA,
    log:
        "results/logs/fill_spectra/{stem}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(5),
    params:
        settings=given(plan.spectra),
        code=code("fill_spectra"),
    script:
        "../../scripts/fill_spectra.py"


rule compare_spectra:
    """Scale the model to the data, build the covariance, and test each distribution."""
    input:
        spectra=each(SPECTRA, plan.compared),
    output:
        result="results/work/comparison.json",
    log:
        "results/logs/compare_spectra.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(30),
    params:
        settings=given(plan.compare),
        code=code("compare_spectra"),
    script:
        "../../scripts/compare_spectra.py"
