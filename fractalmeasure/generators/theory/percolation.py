"""Formulas and bounds for classical and recursive (Mandelbrot) percolation."""

import math
from dataclasses import dataclass
from numbers import Real

from fractalmeasure.core.errors import OptionError
from fractalmeasure.generators.checks import require_count
from fractalmeasure.generators.theory.record import Record

# Site percolation through faces, by the number of axes.
CLASSICAL_THRESHOLDS = {1: 1.0, 2: 0.592746, 3: 0.311608}
# Proven bounds on the threshold of the limit set in the plane, by n.
PLANE_THRESHOLD_BOUNDS = {2: (0.881, 0.993), 3: (0.784, 0.940)}
# Dimensions in the plane at the classical threshold.
CLUSTER_DIMENSION = 91 / 48
HULL_DIMENSION = 7 / 4
SHORTEST_PATH_DIMENSION = 1.1308

_LARGEST_N = 10**9
_LARGEST_DEPTH = 10**4


@dataclass(frozen=True, kw_only=True, repr=False)
class PercolationTheory(Record):
    """What is known about one percolation model without simulating it.

    Attributes
    ----------
    dims, n, depth, p
        The model.
    density
        The expected share of kept cells.
    empty
        The chance that no cell is kept: x after `depth` rounds of
        x ← (1 − p + px)^(n^dims), from 0.
    straight
        The chance of a straight crossing along a given axis.
    straight_count
        The expected number of such crossings; infinite when it overflows a float.
    dimension
        The dimension of the limit set where it survives, or None if it surely dies out.
    dies_out_up_to, dust_up_to, complement_straight_up_to, complement_crossing_up_to
        For p up to these values the limit set, in turn, is empty, is totally disconnected,
        has a complement with a straight crossing, and has a complement with a crossing.
        Only the first is sharp. On a line, any p below 1 leaves dust.
    limit_threshold_low, limit_threshold_high
        Bounds on the p from which the limit set can cross; None where none are tabulated.
    classical_threshold
        The p from which an endless lattice of depth 1 can be crossed.
    cluster_dimension, hull_dimension, shortest_path_dimension
        Dimensions at the classical threshold; None outside the plane.

    Examples
    --------
    >>> percolation_theory(2, 3, 0.5)
    PercolationTheory(dimension=1.0)
    """

    dims: int
    n: int
    depth: int
    p: float
    density: float
    empty: float
    straight: float
    straight_count: float
    dimension: float | None
    dies_out_up_to: float
    dust_up_to: float
    complement_straight_up_to: float
    complement_crossing_up_to: float
    limit_threshold_low: float | None
    limit_threshold_high: float | None
    classical_threshold: float
    cluster_dimension: float | None
    hull_dimension: float | None
    shortest_path_dimension: float | None


def percolation_dimension(n: int, p: float, *, dims: int = 2) -> float | None:
    """Return the dimension of recursive percolation at endless depth: dims + log p / log n.

    It holds for the realisations that survive. None means that none does, which is so
    when a cell has at most one kept child on average.

    References
    ----------
    - Chayes, Chayes and Durrett, "Connectivity properties of Mandelbrot's percolation process",
      Probab. Theory Relat. Fields 77, 307 (1988).

    Examples
    --------
    >>> round(percolation_dimension(3, 0.7), 4)
    1.6753
    """
    check_model(n, 1, p, dims)
    if p <= 1 / int(n) ** int(dims):
        return None
    return dims + math.log(p) / math.log(n)


def percolation_theory(n: int, depth: int, p: float, *, dims: int = 2) -> PercolationTheory:
    """Evaluate every formula and bound for one percolation model.

    The unit cube is cut into `n` parts a side, each part is kept with probability `p`, and
    the kept parts are treated alike, `depth` times in all. The chance of a crossing that may
    turn has no formula; `fractalmeasure.percolation.sweep` estimates it.

    References
    ----------
    - Chayes, Chayes and Durrett, "Connectivity properties of Mandelbrot's percolation process",
      Probab. Theory Relat. Fields 77, 307 (1988).
    - Stauffer and Aharony, Introduction to Percolation Theory, 2nd edition (Taylor & Francis,
      1994).

    Examples
    --------
    >>> percolation_theory(2, 1, 0.5).straight
    0.4375
    """
    check_model(n, depth, p, dims)
    n, depth, p, dims = int(n), int(depth), float(p), int(dims)
    empty = 0.0
    for _ in range(depth):
        empty = (1 - p + p * empty) ** n**dims
    plane = dims == 2
    low, high = PLANE_THRESHOLD_BOUNDS.get(n, (None, None)) if plane else (None, None)
    return PercolationTheory(
        dims=dims,
        n=n,
        depth=depth,
        p=p,
        density=p**depth,
        empty=empty,
        straight=_straight_chance(n, depth, p, dims),
        straight_count=_straight_count(n, depth, p, dims),
        dimension=percolation_dimension(n, p, dims=dims),
        dies_out_up_to=1 / n**dims,
        dust_up_to=n ** (-(dims - 1) / 2),
        complement_straight_up_to=1 / n,
        # On a line every crossing is straight.
        complement_crossing_up_to=n ** (-1 / (2 * (dims - 1))) if dims > 1 else 1 / n,
        limit_threshold_low=low,
        limit_threshold_high=high,
        classical_threshold=CLASSICAL_THRESHOLDS[dims],
        cluster_dimension=CLUSTER_DIMENSION if plane else None,
        hull_dimension=HULL_DIMENSION if plane else None,
        shortest_path_dimension=SHORTEST_PATH_DIMENSION if plane else None,
    )


def check_model(n: int, depth: int, p: float, dims: int) -> None:
    """Refuse parameters that describe no percolation model."""
    require_count("n", n, 2, _LARGEST_N)
    require_count("depth", depth, 1, _LARGEST_DEPTH)
    require_count("dims", dims, 1, 3)
    if not (isinstance(p, Real) and 0 <= p <= 1):
        raise OptionError(f"p is a probability, so it must be from 0 to 1, not {p}")


def chance_of_any(chance: float, tries: int) -> float:
    """Return 1 − (1 − chance)^tries, keeping its digits when the chance is tiny."""
    return 1.0 if chance == 1 else -math.expm1(tries * math.log1p(-chance))


def _cells_in_line(n: int, level: int) -> float:
    # Past this cap, every p below 1 raised to it is already 0.
    return 1e300 if level * math.log10(n) > 300 else float(n**level)


def _straight_chance(n: int, depth: int, p: float, dims: int) -> float:
    chance = 1.0
    for level in range(depth, 0, -1):
        chance = chance_of_any(p ** _cells_in_line(n, level) * chance, n ** (dims - 1))
    return chance


def _straight_count(n: int, depth: int, p: float, dims: int) -> float:
    if p == 0:
        return 0.0
    needed = sum(_cells_in_line(n, level) for level in range(1, depth + 1))
    try:
        return math.exp(depth * (dims - 1) * math.log(n) + needed * math.log(p))
    except OverflowError:
        return math.inf
