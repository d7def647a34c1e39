"""Particle masses, the Highland width and range in liquid argon. No I/O."""
