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
pot: {tree: wcpselection/T_pot, value: pot_tor875good, data_unit: 1.0e+12}
# The first form that the file has filled is used.
universes:
  - tree: wcpweights/T_wgt
    map: mcweight
    knobs: &knobs
      flux: ["*_FluxUnisim", "*_PrimaryHadron*"]
      cross_section:
        - All_UBGenie
        - RPA_CCQE*
        - XSecShape_CCMEC*
        - AxFFCCQEshape*
        - VecFFCCQEshape*
        - DecayAngMEC*
        - NormCCCOH*
        - NormNCCOH*
        - ThetaDelta2NRad*
        - Theta_Delta2Npi*
        - xsr_scc_*
      reinteraction: [reinteractions_*]
    # As in the collaboration's covariance: of two entries, one is the central value, except for RPA's up and down.
    pair_divisors: &pairs {All_UBGenie: 2, RPA_CCQE*: 2, "*_Flux*": 2, "*_Primary*": 2, reinteractions_*: 2, "*": 1}
    whole_weight: [xsr_scc_*]
  - tree: wcpselection/T_weight
    knobs: *knobs
    pair_divisors: *pairs
    whole_weight: [xsr_scc_*]
  - tree: nuselection/NeutrinoSelectionFilter
    divide_by: 1000
    knobs: {flux: [weightsFlux], cross_section: [weightsGenie], reinteraction: [weightsReint]}
optional: [truth, weight]
