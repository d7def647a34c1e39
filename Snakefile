# mcslib: ntuples in; a tune, its validation, and the tables and figures of the paper out.

import sys
from pathlib import Path

from snakemake.utils import min_version

from mcslib.errors import McsError
from mcslib.pipeline import catalogue
from mcslib.pipeline.plan import Plan, load_config
from mcslib.sources import code_digest

min_version("9.27")

ROOT = Path(workflow.basedir)

# There is no `configfile:` here: Snakemake would merge the demo's samples into a user's config.
try:
    plan = Plan(load_config(config, workflow.overwrite_configfiles or (), ROOT / "config/config.yaml"))
except McsError as error:
    sys.exit(f"error: {error}")


include: "workflow/rules/common.smk"
include: "workflow/rules/extract.smk"
include: "workflow/rules/tune.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/compare.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        "results/report.html",
        "results/tune/tune.fcl",
        [f"results/tables/{name}" for names in catalogue.tables(plan).values() for name in names],
        each("results/estimates/{stem}.root", plan.files.values()),
