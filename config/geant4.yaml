# The demo's simulation with Geant4 moving the muons, and the same detector response.
# It needs the geant4 extra: pip install -c requirements.lock -e ".[geant4]"

samples:
  geant4:
    kind: simulation
    simulate: {muons: 40000, files: 8, seed: 1}

simulator:
  transport: geant4
