# mcslib run --profile htcondor
executor: htcondor
jobs: 200
retries: 2  # Each attempt asks for more memory and time.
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
