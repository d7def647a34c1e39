from functools import cache

from mcslib.ntuples.paths import is_url

ENVIRONMENT = str(ROOT / "environment.yml")
TUNE = "results/tune/tune.yaml"
TRACKS = "results/work/tracks/{stem}.zip"
HISTOGRAMS = "results/work/histograms/{stem}.npz"
ESTIMATES = "results/work/estimates/{stem}.zip"
SPECTRA = "results/work/spectra/{stem}.json"
PULL_SAMPLES = ["validation"] * bool(plan.simulation) + ["data"] * bool(plan.data)
FIGURES = [name for _, names in catalogue.figures(plan).values() for name in names]


wildcard_constraints:
    stem=r"[\w-]+/[\w-]+",


onstart:
    if "samples" not in config:
        logger.info("No samples were given, so this run uses those of the default config/config.yaml.")
    for message in plan.warnings:
        logger.warning(f"warning: {message}")


def each(pattern, files):
    """A per-file path for each of the files."""
    return [pattern.format(stem=file.stem) for file in files]


def code(script, method="*"):
    """A fingerprint of the library code that a script reaches, which Snakemake does not watch by itself."""
    return code_digest(ROOT / "scripts" / f"{script}.py", method)


def given(function, *arguments):
    """Settings that are the same for every job of a rule: made once, and never searched for wildcards."""
    made = cache(lambda: function(*arguments))
    return lambda wildcards: made()


def for_file(function):
    """Settings that depend on the job's input file."""

    def settings(wildcards):
        try:
            return function(wildcards.stem)
        except McsError as error:
            sys.exit(f"error: {error}")

    return settings


def more_on_retry(amount):
    """A resource that grows with each attempt."""
    return lambda wildcards, attempt: amount * attempt


def local_ntuple(wildcards):
    """The ntuple, if Snakemake can watch it. Its fingerprint in the settings watches it in any case."""
    path = plan.files[wildcards.stem].path
    return [] if is_url(path) or "{" in path or "}" in path else [path]


def subsample_inputs(wildcards):
    return each(TRACKS, plan.data if wildcards.use == "data" else plan.simulation)


def subsample_settings(wildcards):
    return plan.subsample(wildcards.use)


def ablation_tunes(wildcards):
    wanted = plan.tunes and plan.estimate(wildcards.stem)["compare"]
    return ["results/work/tune/ablation.json"] * wanted
