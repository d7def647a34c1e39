description: SBND and ICARUS TrackCaloSkim, with one entry per track
trees: [TrackCaloSkim]
points: {x: trk.hits2.h.sp.x, y: trk.hits2.h.sp.y, z: trk.hits2.h.sp.z}
start: {x: trk.start.x, y: trk.start.y, z: trk.start.z}
end: {x: trk.end.x, y: trk.end.y, z: trk.end.z}
run: trk.meta.run
subrun: trk.meta.subrun
event: trk.meta.evt
track_id: trk.id
truth: {value: trk.truth.p.startE, kind: total, only: abs(trk.truth.p.pdg) == 13}
optional: [truth, selection, track_id]
