description: LArSoft's AnalysisTree, with one entry per event and every track in it
trees: [anatree]
tracks_per_entry: several
# TAG is the label of a tracker: the first of these that the file has.
tags: [pandora, pandoraTrack, "*"]
# The indices are the plane (2 is the collection plane), the point and the axis.
points:
  x: trkxyz_TAG[2, :, 0]
  y: trkxyz_TAG[2, :, 1]
  z: trkxyz_TAG[2, :, 2]
  count: ntrkhits_TAG[2]
start: {x: trkstartx_TAG, y: trkstarty_TAG, z: trkstartz_TAG}
end: {x: trkendx_TAG, y: trkendy_TAG, z: trkendz_TAG}
run: run
subrun: subrun
event: event
