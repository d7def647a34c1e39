for result, names in catalogue.tables(plan).items():

    rule:
        """The tables of one set of results, as CSV and LaTeX."""
        name:
            f"write_{result}_tables"
        input:
            result=f"results/work/{result}.json",
        output:
            tables=[f"results/tables/{name}" for name in names],
        log:
            f"results/logs/write_{result}_tables.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(500),
            runtime=more_on_retry(5),
        params:
            settings=given(catalogue.table_settings, plan),
            code=code("write_tables"),
        script:
            "../../scripts/write_tables.py"


for figure_group, (result, names) in catalogue.figures(plan).items():

    rule:
        """One group of figures, as PDF and PNG."""
        name:
            f"draw_{figure_group}_figures"
        input:
            result=f"results/work/{result}.json",
        output:
            figures=expand("results/figures/{name}.{kind}", name=names, kind=("pdf", "png")),
            captions=f"results/work/captions/{figure_group}.json",
        log:
            f"results/logs/draw_{figure_group}_figures.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=more_on_retry(1000),
            runtime=more_on_retry(10),
        params:
            settings=given(catalogue.figure_settings, plan, figure_group),
            code=code("draw_figures"),
        script:
            "../../scripts/draw_figures.py"


rule write_report:
    """One self-contained page with every table and figure."""
    input:
        results=expand("results/work/{name}.json", name=catalogue.results(plan)),
        captions=expand("results/work/captions/{group}.json", group=catalogue.figures(plan)),
        figures=expand("results/figures/{name}.{kind}", name=FIGURES, kind=("pdf", "png")),
        tune=TUNE,
    output:
        report="results/report.html",
    log:
        "results/logs/write_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(5),
    params:
        settings=given(catalogue.report_settings, plan),
        code=code("write_report"),
    script:
        "../../scripts/write_report.py"
