# The demo. Its samples come from mcslib's toy simulator, and are not any experiment's simulation or data.
# To use your own ntuples, replace them all with, for example:
#
# samples:
#   overlay: {kind: simulation, layout: wirecell, files: ["ntuples/*.root"]}

samples:
  simulation:
    kind: simulation
    simulate: {muons: 120000, files: 6, seed: 1, universes: 30}
  pseudo_data:
    kind: data
    simulate: {muons: 12000, seed: 2}
  # Two detector variations, and the same true muons with the nominal detector.
  nominal_detector:
    kind: reference
    simulate: {muons: 15000, seed: 3}
  more_noise:
    kind: variation
    reference: nominal_detector
    simulate: {muons: 15000, seed: 3, response: {noise_scale: 1.05}}
  distorted_field:
    kind: variation
    reference: nominal_detector
    simulate: {muons: 15000, seed: 3, response: {distortion: 0.5}}
