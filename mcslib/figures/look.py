"""What a figure says about where it comes from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Look:
    """The experiment's `label`, what to call each kind of sample, and whether to show the paper."""

    label: str = ""
    simulation: str = "Simulation"
    data: str = "Data"
    show_paper: bool = True
    stopping: str = "Data"
