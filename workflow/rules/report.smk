from mcslib.pipeline.stages.figures import DrawFigures
from mcslib.pipeline.stages.report import WriteReport
from mcslib.pipeline.stages.tables import WriteTables


def figure_files(names):
    return expand("results/figures/{name}.{kind}", name=names, kind=("pdf", "png"))


for shown, names in catalogue.tables(plan).items():

    # The tables of one set of results, as CSV and LaTeX.
    use rule stage as write_tables with:
        name:
            f"write_{shown}_tables"
        input:
            result=result(shown),
        output:
            tables=[f"results/tables/{name}" for name in names],
        log:
            f"results/logs/write_{shown}_tables.log",
        params:
            **runs(WriteTables),


for figure_group, (shown, names) in catalogue.figures(plan).items():

    # One group of figures, as PDF and PNG.
    use rule stage as draw_figures with:
        name:
            f"draw_{figure_group}_figures"
        input:
            result=result(shown),
        output:
            figures=figure_files(names),
            captions=result(f"captions/{figure_group}"),
        log:
            f"results/logs/draw_{figure_group}_figures.log",
        params:
            **runs(DrawFigures, figure_group),


# One self-contained page with every table and figure.
use rule stage as write_report with:
    input:
        results=[result(name) for name in catalogue.results(plan)],
        captions=[result(f"captions/{name}") for name in catalogue.figures(plan)],
        figures=[figure_files(names) for _, names in catalogue.figures(plan).values()],
        tune=TUNE,
    output:
        report="results/report.html",
    log:
        "results/logs/write_report.log",
    params:
        **runs(WriteReport),
