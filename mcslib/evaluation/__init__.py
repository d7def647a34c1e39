"""Bias, resolution and coverage; data against model."""
