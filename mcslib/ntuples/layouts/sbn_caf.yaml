description: SBN flat CAFs, with one entry per event and every Pandora track in it
# CAFMaker keeps only the first 5 cm and last 25 cm of each track's points, unless it is told otherwise.
trees: [recTree]
tracks_per_entry: several
points:
  x: branch("rec.slc.reco.pfp.trk.calo.2.points.x")
  y: branch("rec.slc.reco.pfp.trk.calo.2.points.y")
  z: branch("rec.slc.reco.pfp.trk.calo.2.points.z")
  count: branch("rec.slc.reco.pfp.trk.calo.2.points..length")
  first: branch("rec.slc.reco.pfp.trk.calo.2.points..idx")
start: {x: rec.slc.reco.pfp.trk.start.x, y: rec.slc.reco.pfp.trk.start.y, z: rec.slc.reco.pfp.trk.start.z}
end: {x: rec.slc.reco.pfp.trk.end.x, y: rec.slc.reco.pfp.trk.end.y, z: rec.slc.reco.pfp.trk.end.z}
run: rec.hdr.run
subrun: rec.hdr.subrun
event: rec.hdr.evt
truth:
  value: rec.slc.reco.pfp.trk.truth.p.startE
  kind: total
  only: abs(rec.slc.reco.pfp.trk.truth.p.pdg) == 13
optional: [truth]
