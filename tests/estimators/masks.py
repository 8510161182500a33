"""Small random masks for comparing each estimator with its definition."""

import math

import numpy as np
from hypothesis import strategies as st


@st.composite
def masks(draw, axes=(1, 2, 3), longest=150):
    """The last axis is long enough to cross the words in which rows are packed."""
    leading = draw(st.lists(st.integers(1, 7), min_size=min(axes) - 1, max_size=max(axes) - 1))
    shape = (*leading, draw(st.integers(1, longest)))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    mask = rng.random(shape) < draw(st.sampled_from([0.02, 0.2, 0.9]))
    mask.flat[rng.integers(mask.size)] = True
    return mask


def union_of_boxes(points, box):
    """Return the area that boxes cover if one starts at each point, on the grid of their edges."""
    edges = [np.unique([along, along + side]) for along, side in zip(points.T, box, strict=True)]
    covered = np.zeros([len(along) - 1 for along in edges], bool)
    for point in points:
        spans = zip(edges, point, box, strict=True)
        covered[tuple(slice(*along.searchsorted([at, at + side])) for along, at, side in spans)] = 1
    return int((covered * math.prod(np.ix_(*map(np.diff, edges)))).sum())
