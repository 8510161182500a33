"""Diffusion-limited aggregation."""

import math
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.core.aliases import Floats, Progress, SeedLike
from fractalmeasure.core.errors import OptionError
from fractalmeasure.core.machine import require_memory
from fractalmeasure.generators.checks import require_choice, require_count
from fractalmeasure.generators.growth.clearance import empty_maps, square_exits
from fractalmeasure.generators.growth.clusters import (
    DLA_DIMENSION,
    MOST_PARTICLES,
    NEIGHBOUR_STEPS,
    cluster_reference,
)
from fractalmeasure.generators.parameter_docs import with_common_parameters
from fractalmeasure.generators.reference import Reference

Lattice: TypeAlias = Literal["8", "4", "off"]

_LEAST_STICKINESS = 1e-5
_LARGEST_DIAMETER = 100
_LARGEST_ISOTROPIC_CLUSTER = 100_000
_TOUCHES_PER_BATCH = 20_000


@with_common_parameters
def dla(
    particles: int = 10_000,
    *,
    lattice: Lattice = "8",
    stickiness: float = 1.0,
    diameter: int = 1,
    rng: SeedLike = None,
    progress: Progress | None = None,
) -> Reference:
    """Grow a cluster by diffusion-limited aggregation.

    Particles wander in from far away, one at a time, and stick where they touch the cluster.
    They jump across empty space by the exact law of first arrival, and none is discarded.
    The dimension is 1.71. It is left unknown for a stickiness below 1, which thickens the
    branches, and for more than 100,000 particles on a lattice, whose axes then shape the cluster.

    Parameters
    ----------
    particles
        Number of particles, the seed included.
    lattice
        Walk and stick on a square lattice with 8 or 4 neighbours, or off any lattice as discs.
    stickiness
        Chance of sticking at each touch, from 0.00001 to 1. Low values give dense clusters and
        take longer.
    diameter
        Width of an off-lattice particle in the picture, in pixels.

    Returns
    -------
    Reference
        `points` holds each particle's (x, y) in pixels, in order of arrival, and `values` each
        pixel's place in that order, from 0 at the seed. `details` has `seed_x`, `seed_y`,
        `radius_of_gyration` in pixels and the `gyration_dimension` fitted to its growth.

    References
    ----------
    - Witten and Sander, "Diffusion-limited aggregation, a kinetic critical phenomenon", Phys. Rev.
      Lett. 47, 1400 (1981). :doi:`10.1103/PhysRevLett.47.1400`

    Examples
    --------
    >>> cluster = dla(500, rng=1)
    >>> int(cluster.mask.sum()), cluster.dimension
    (500, 1.71)
    """
    require_count("particles", particles, 1, MOST_PARTICLES)
    require_choice("lattice", str(lattice), get_args(Lattice))
    require_count("diameter", diameter, 1, _LARGEST_DIAMETER)
    if not _LEAST_STICKINESS <= stickiness <= 1:
        raise OptionError(f"stickiness must be from {_LEAST_STICKINESS:.5f} to 1, not {stickiness}")
    if diameter != 1 and lattice != "off":
        raise OptionError(
            "a lattice particle is one pixel; set lattice to off to choose a diameter"
        )
    particles, diameter = int(particles), int(diameter)  # numpy's narrow integers overflow
    require_memory(
        (2 * _likely_radius(particles)) ** 2 * (3 + 5 * diameter**2) + 100 * particles,
        f"a cluster of {particles} particles",
        "ask for fewer particles" + (" or a smaller diameter" if diameter > 1 else ""),
    )
    points, parents = _aggregate(
        particles, lattice, float(stickiness), np.random.default_rng(rng), progress
    )
    dimension, source = _known_dimension(particles, lattice, stickiness)
    return cluster_reference(points, dimension, source, diameter=diameter, parents=parents)


def _likely_radius(particles: int) -> float:
    return 8 + 1.25 * particles ** (1 / DLA_DIMENSION)


def _aggregate(
    particles: int,
    lattice: Lattice,
    stickiness: float,
    rng: np.random.Generator,
    progress: Progress | None,
) -> tuple[Floats, NDArray[np.int32]]:
    """Return the particles' positions and, off the lattice, the particle that each stuck to."""
    from fractalmeasure.generators.growth import walkers

    points = np.zeros((particles, 2))
    parents, earlier = np.zeros((2, particles), np.int32)
    batch = math.ceil(_TOUCHES_PER_BATCH * stickiness)
    count, radius, limit = 1, 0.0, 0.0
    while count < particles:  # returning to Python lets Ctrl-C and progress through
        if radius >= limit:
            limit = max(_likely_radius(particles), 1.3 * radius)
            cell = walkers.DISC_CELL if lattice == "off" else 1.0
            reach = walkers.launch_radius(limit) + 2
            maps = empty_maps(reach, cell, euclidean=lattice == "off")
            walkers.mark(maps, points, 0, count)
            if lattice == "off":
                newest = np.zeros(maps.codes.size, np.int32)
                walkers.shelve(maps, newest, earlier, points, 0, count)
        state = (points, count, min(count + batch, particles), radius, limit, maps)
        if lattice == "off":
            count, radius = walkers.attach_discs(*state, newest, earlier, parents, stickiness, rng)
        else:
            exits, steps = square_exits(int(lattice), reach), NEIGHBOUR_STEPS[: int(lattice)]
            count, radius = walkers.attach_sites(*state, exits, steps, stickiness, rng)
        if progress:
            progress(count, particles)
    return points, parents


def _known_dimension(
    particles: int, lattice: Lattice, stickiness: float
) -> tuple[float | None, str]:
    if stickiness < 1:
        return (
            None,
            "below a stickiness of 1, clusters are dense at small scales: no one value holds",
        )
    if lattice == "off":
        return DLA_DIMENSION, "published simulations of large off-lattice clusters"
    if particles > _LARGEST_ISOTROPIC_CLUSTER:
        return None, "a lattice cluster this large grows along the axes, and drifts below 1.71"
    return DLA_DIMENSION, "the published off-lattice value, which small lattice clusters are near"
