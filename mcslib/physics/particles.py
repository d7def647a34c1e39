"""Particle masses in GeV (Particle Data Group)."""

MUON_MASS = 0.105658
MASSES = {"muon": MUON_MASS, "pion": 0.139570, "kaon": 0.493677, "proton": 0.938272}
