"""The angle tune, as its tables and figures show it. Angles are in rad."""

from typing import TypedDict

from mcslib.results.common import Messages, Numbers


class AngleBin(TypedDict, total=False):
    """The angles in a range of local kinetic energy: their fit, their distribution with both PDFs, or both."""

    t_low: float
    t_high: float
    t_mean: float
    angles: float
    chi2: float
    ndf: int
    converged: bool
    sigma1: float
    sigma2: float
    area: float
    sigma1_err: float
    sigma2_err: float
    area_err: float
    sigma1_pull: float
    sigma2_pull: float
    area_pull: float
    sigma_res1: float
    sigma_res2: float
    sigma_res1_err: float
    sigma_res2_err: float
    edges: Numbers
    density: Numbers
    density_err: Numbers
    theta: Numbers
    double: Numbers
    single: Numbers
    l_double: float
    l_single: float
    l_double_err: float
    l_single_err: float


class Curves(TypedDict):
    """A class's shape against kinetic energy."""

    kinetic: Numbers
    sigma1: Numbers
    sigma2: Numbers
    area: Numbers


class AngleClass(TypedDict):
    """θxz, or θyz in one range of |vx|. `rounds` has the fits of steps 1, 3 and 5."""

    key: str
    vx: tuple[float, float] | None
    notes: list[str]
    resolution: AngleBin
    rounds: list[list[AngleBin]]
    curves: Curves
    other_curves: Curves | None
    bins: list[AngleBin]


class ClassMap(TypedDict):
    """The θyz class that is `used` at each |vx| and energy."""

    kinetic_edges: Numbers
    vx_edges: Numbers
    used: list[Numbers]


class Description(TypedDict):
    """Every class."""

    classes: list[AngleClass]
    class_map: ClassMap


class Angles(Description, Messages):
    """With the name of the tune that gave `other_curves`."""

    earlier_name: str
