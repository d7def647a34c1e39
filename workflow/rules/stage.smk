rule stage:
    """What all rules share."""
    log:
        "results/logs/stage.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES,
    script:
        "../../scripts/run_stage.py"
