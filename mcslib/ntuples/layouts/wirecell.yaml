description: MicroBooNE Wire-Cell ntuples, with one entry per event
trees:
  - wcpselection/T_PFeval
  - wcpselection/T_spacepoints
  - wcpselection/T_eval
  - wcpselection/T_BDTvars
muon: {where: reco_pdg == 13, highest: "reco_startMomentum[3]"}
points:
  x: Trecchargeblob_spacepoints_x
  y: Trecchargeblob_spacepoints_y
  z: Trecchargeblob_spacepoints_z
start: {x: "reco_startXYZT[0]", y: "reco_startXYZT[1]", z: "reco_startXYZT[2]"}
end: {x: "reco_endXYZT[0]", y: "reco_endXYZT[1]", z: "reco_endXYZT[2]"}
run: run
subrun: subrun
event: event
truth: {value: "truth_muonMomentum[3]", kind: total}
contained: match_isFC
selection: numu_cc_flag >= 0 and numu_score > 0.9
weight: {value: weight_cv * weight_spline, max: 30, without_cross_section: weight_spline}
pot: {tree: wcpselection/T_pot, value: pot_tor875good}
# The first form that the file holds is used.
universes:
  - tree: wcpweights/T_wgt
    map: mcweight
    knobs: &knobs
      flux: ["*_FluxUnisim", "*_PrimaryHadron*"]
      cross_section: [All_UBGenie]
      reinteraction: [reinteractions_*]
  - tree: wcpselection/T_weight
    knobs: *knobs
  - tree: nuselection/NeutrinoSelectionFilter
    divide_by: 1000
    knobs: {flux: [weightsFlux], cross_section: [weightsGenie], reinteraction: [weightsReint]}
optional: [truth, weight]
