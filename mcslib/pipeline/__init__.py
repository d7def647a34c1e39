"""The pipeline's config and stages. Nothing here imports Snakemake."""
