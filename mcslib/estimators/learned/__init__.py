"""A learned likelihood of the kinks at the local energy; docs/learned.md describes it."""
