from mcslib.pipeline.stages.figures import DrawFigures
from mcslib.pipeline.stages.report import WriteReport
from mcslib.pipeline.stages.tables import WriteTables

# The tables of each set of results, as CSV and LaTeX.
for shown, names in catalogue.tables(plan).items():
    add_rule(
        f"write_{shown}_tables",
        runs(WriteTables),
        inputs={"result": result(shown)},
        outputs={"tables": [f"results/tables/{name}" for name in names]},
    )

# Each group of figures, as PDF and PNG.
for kind, (shown, names) in catalogue.figures(plan).items():
    add_rule(
        f"draw_{kind}_figures",
        runs(DrawFigures, kind),
        inputs={"result": result(shown)},
        outputs={"figures": figure_files(names), "captions": result(f"captions/{kind}")},
    )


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
