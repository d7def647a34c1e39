# MicroBooNE Wire-Cell ntuples. Fill in the paths, then:
#   snakemake --cores 8 --configfile config/microboone.yaml
# The run periods and the volume are MicroBooNE's by default.

samples:
  overlay:
    kind: simulation
    layout: wirecell
    files: ["/path/to/overlay/*.root"]

  # For the comparison of data with the model, add data and any of the others.
  # Give 'pot' wherever the files record none.
  # data: {kind: data, layout: wirecell, files: ["/path/to/data/*.root"], pot: 6.4e20, triggers: 1.5e8}
  # beam_off: {kind: beam_off, layout: wirecell, files: ["/path/to/ext/*.root"], triggers: 4.0e8}
  # dirt: {kind: dirt, layout: wirecell, files: ["/path/to/dirt/*.root"]}
  # detector_cv: {kind: reference, layout: wirecell, files: ["/path/to/detvar_cv/*.root"]}
  # space_charge: {kind: variation, reference: detector_cv, layout: wirecell, files: ["/path/to/detvar_sce/*.root"]}

figures:
  label: MicroBooNE
