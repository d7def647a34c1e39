# The toy simulation as a thick cloud of 3 mm voxels, like SPINE's.

samples:
  simulation:
    kind: simulation
    simulate: {muons: 12000, files: 2, seed: 1}

simulator:
  response:
    spacing: 0.3
    noise_x: [{size: 0.02, length: 1}]
    noise_y: [{size: 0.03, length: 1}]
    vx_factors: [2, 1.3, 1, 1, 1]
    burst_factor: 2
    voxels: {size: 0.3, spread: 0.1}
