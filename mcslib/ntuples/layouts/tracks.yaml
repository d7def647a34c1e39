description: mcslib's own layout, with one entry per muon
trees: [tracks]
points: {x: x, y: y, z: z}
start: {x: start_x, y: start_y, z: start_z}
end: {x: end_x, y: end_y, z: end_z}
run: run
subrun: subrun
event: event
truth: {value: true_energy, kind: total}
contained: contained
weight: {value: weight}
pot: {tree: exposure, value: pot}
universes:
  - tree: tracks
    knobs:
      flux: [universes_flux*]
      cross_section: [universes_cross_section*]
      reinteraction: [universes_reinteraction*]
optional: [truth, contained, weight]
