"""Maximum-likelihood energy estimators."""
