from mcslib.pipeline.stages.compare import CompareSpectra
from mcslib.pipeline.stages.spectra import FillSpectra

SPECTRA = "results/work/spectra/{batch}.npz"


# Histogram a batch's estimates for the comparison, in every universe.
use rule stage as fill_spectra with:
    input:
        tracks=TRACKS,
        estimates=ESTIMATES,
        tune=TUNE,
    output:
        spectra=SPECTRA,
    log:
        "results/logs/fill_spectra/{batch}.log",
    params:
        **runs(FillSpectra),


# Scale the model to the data, build the covariance, and test each distribution.
use rule stage as compare_spectra with:
    input:
        spectra=each(SPECTRA, plan.compared),
    output:
        result=result("comparison"),
    log:
        "results/logs/compare_spectra.log",
    params:
        **runs(CompareSpectra),
