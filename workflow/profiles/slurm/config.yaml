# mcslib run --profile slurm --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
executor: slurm
jobs: 200
retries: 2  # Each attempt asks for more memory and time.
latency-wait: 60
rerun-incomplete: true
scheduler: greedy

# One cluster job reads a batch of ntuples and histograms it; another estimates it and fills its spectra.
cores: 4
groups:
  - extract_tracks=read
  - fill_histograms=read
  - estimate_tracks=estimate
  - fill_spectra=estimate
