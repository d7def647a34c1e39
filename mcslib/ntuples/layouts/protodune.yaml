description: ProtoDUNE beamana, with one entry per beam particle
trees: [beamana]
# The points are ordered, so the first and the last serve as vertices.
points: {x: reco_beam_calo_X, y: reco_beam_calo_Y, z: reco_beam_calo_Z}
run: run
subrun: subrun
event: event
truth: {value: reco_beam_true_byHits_startE, kind: total}
# In simulation, keep the true muons.
selection: abs(reco_beam_true_byHits_PDG) == 13 or not reco_beam_true_byHits_startE > 0
optional: [truth, selection]
