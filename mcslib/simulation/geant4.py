"""Muon transport by Geant4, through the optional geant4-pybind package.

It runs without Geant4's data sets: only the muon is followed, so photons and electrons need no physics.
Geant4 allows one run manager per process, so the engine is built once.
"""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from mcslib.arrays import Array, offsets_from
from mcslib.errors import McsError
from mcslib.simulation.beam import Muons
from mcslib.simulation.transport import Trajectories

_MAX_STEP = 0.6  # cm


def _import_geant4() -> Any:
    folder = tempfile.mkdtemp(prefix="mcslib-geant4-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    Path(folder, "ENSDFSTATE.dat").touch()
    for name in ("GEANT4_DATA_DIR", "G4ENSDFSTATEDATA", "G4LEDATA", "G4LEVELGAMMADATA"):
        os.environ[name] = folder  # Without these, the import tries to download the data sets.
    try:
        import geant4_pybind
    except ImportError:
        raise McsError("transport 'geant4' needs geant4-pybind: install mcslib with its geant4 extra") from None
    return geant4_pybind


@cache
def _engine() -> Callable[[int, Muons, Array], tuple[list[list[tuple[float, ...]]], Array]]:
    """A function that gives each muon's steps as (path length, x, y, z), and whether it stopped."""
    g4 = _import_geant4()
    run: dict[str, Any] = {}

    class World(g4.G4VUserDetectorConstruction):  # type: ignore[name-defined]
        def Construct(self) -> Any:
            argon = g4.G4NistManager.Instance().FindOrBuildMaterial("G4_lAr")
            logical = g4.G4LogicalVolume(g4.G4Box("world", *[1 * g4.km] * 3), argon, "world")
            logical.SetUserLimits(g4.G4UserLimits(_MAX_STEP * g4.cm))
            return g4.G4PVPlacement(None, g4.G4ThreeVector(), logical, "world", None, False, 0)

    class Gun(g4.G4VUserPrimaryGeneratorAction):  # type: ignore[name-defined]
        def GeneratePrimaries(self, event: Any) -> None:
            muons, i = run["muons"], event.GetEventID()
            gun.SetParticleEnergy(muons.kinetic[i] * g4.GeV)
            gun.SetParticlePosition(g4.G4ThreeVector(*(muons.position[i] * g4.cm)))
            gun.SetParticleMomentumDirection(g4.G4ThreeVector(*muons.direction[i]))
            gun.GeneratePrimaryVertex(event)
            run["steps"].append([(0.0, *muons.position[i])])

    class MuonOnly(g4.G4UserStackingAction):  # type: ignore[name-defined]
        def ClassifyNewTrack(self, track: Any) -> Any:
            kinds = g4.G4ClassificationOfNewTrack
            return kinds.fKill if track.GetParentID() else kinds.fUrgent

    class Recorder(g4.G4UserSteppingAction):  # type: ignore[name-defined]
        def UserSteppingAction(self, step: Any) -> None:
            track = step.GetTrack()
            p = track.GetPosition()
            x, y, z = p.x / g4.cm, p.y / g4.cm, p.z / g4.cm
            (x0, x1), (y0, y1), (z0, z1) = run["volume"]
            if x0 <= x <= x1 and y0 <= y <= y1 and z0 <= z <= z1:
                run["steps"][-1].append((track.GetTrackLength() / g4.cm, x, y, z))
            else:
                run["stopped"][len(run["steps"]) - 1] = False
                track.SetTrackStatus(g4.G4TrackStatus.fStopAndKill)

    class Physics(g4.G4VModularPhysicsList):  # type: ignore[name-defined]
        def ConstructProcess(self) -> None:
            super().ConstructProcess()
            for particle in (g4.G4Gamma.Definition(), g4.G4Electron.Definition(), g4.G4Positron.Definition()):
                processes = particle.GetProcessManager()
                for k in reversed(range(1, processes.GetProcessListLength())):  # 0 is transportation.
                    processes.RemoveProcess(k)

    manager, physics = g4.G4RunManagerFactory.CreateRunManager(g4.G4RunManagerType.Serial), Physics()
    physics.SetVerboseLevel(0)
    physics.RegisterPhysics(g4.G4EmStandardPhysics())
    physics.RegisterPhysics(g4.G4StepLimiterPhysics())
    manager.SetUserInitialization(World())
    manager.SetUserInitialization(physics)
    gun = g4.G4ParticleGun(1)
    gun.SetParticleDefinition(g4.G4MuonMinus.Definition())
    for action in (Gun(), MuonOnly(), Recorder()):
        manager.SetUserAction(action)
    g4.G4UImanager.GetUIpointer().ApplyCommand("/process/em/verbose 0")
    manager.Initialize()

    def follow(seed: int, muons: Muons, volume: Array) -> tuple[list[list[tuple[float, ...]]], Array]:
        run.update(muons=muons, volume=volume.tolist(), steps=[], stopped=np.ones(len(muons.kinetic), bool))
        g4.G4Random.setTheSeed(seed)
        manager.BeamOn(len(muons.kinetic))
        return run["steps"], run["stopped"]

    return follow


def transport(rng: np.random.Generator, muons: Muons, volume: Array, spacing: float) -> Trajectories:
    """As `mcslib.simulation.transport.transport`, with Geant4's standard electromagnetic physics."""
    steps, stopped = _engine()(int(rng.integers(1, 2**31)), muons, volume)
    clouds = []
    for rows, stops in zip(steps, stopped, strict=True):
        travelled, *coordinates = np.array(rows).T
        marks = np.arange(0, travelled[-1] + 1e-9, spacing)
        marks = np.append(marks, travelled[-1]) if stops else marks
        clouds.append(np.stack([np.interp(marks, travelled, values) for values in coordinates], axis=1))
    offsets = offsets_from(np.array([len(cloud) for cloud in clouds], int))
    return Trajectories(offsets, np.concatenate([np.zeros((0, 3)), *clouds]), stopped)
