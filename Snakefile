# mcslib: ntuples in; a tune, its validation, and the tables and figures of the paper out.

import sys
from pathlib import Path

from snakemake.utils import min_version

from mcslib.errors import McsError
from mcslib.pipeline import catalogue
from mcslib.pipeline.loading import load_config, refuse_unwanted_demo
from mcslib.pipeline.plan import Plan

min_version("9.27")

ROOT = Path(workflow.basedir)
DEMO = ROOT / "config/config.yaml"

# There is no `configfile:` here: Snakemake would merge the demo's samples into a user's config.
try:
    refuse_unwanted_demo(sys.argv, "samples" in config, [workflow.workdir_init, "."], DEMO)
    plan = Plan(load_config(workflow.config_settings.config, workflow.overwrite_configfiles or (), DEMO))
except McsError as error:
    sys.exit(f"error: {error}")


include: "workflow/rules/common.smk"
include: "workflow/rules/stage.smk"
include: "workflow/rules/extract.smk"
include: "workflow/rules/tune.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/validate.smk"
include: "workflow/rules/compare.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        "results/report.html",
        "results/tune/tune.fcl",
        [f"results/tables/{name}" for names in catalogue.tables(plan).values() for name in names],
        friends(plan.files.values()),
