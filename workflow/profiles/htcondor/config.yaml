# mcslib run --profile htcondor
executor: htcondor
jobs: 200
retries: 2
latency-wait: 60
rerun-incomplete: true
scheduler: greedy

# One cluster job takes 25 files through a stage, on at most 4 cores.
cores: 4
groups:
  - extract_tracks=read
  - fill_histograms=read
  - estimate_tracks=estimate
  - fill_spectra=estimate
group-components:
  - read=25
  - estimate=25

# This executor reads its own names for resources, not mem_mb and runtime. The profile assumes that
# the working folder and the Python environment are on a file system that the workers share.
default-resources:
  htcondor_request_mem_mb: 1000 * attempt
  getenv: "'True'"
