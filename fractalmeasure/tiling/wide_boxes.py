"""The wide boxes of an object that is too large to hold, counted a few columns of cells at a time.

A wide box would need too wide an overlap between windows. Its count needs only the clearances of
three cells across the whole object, and those of each octave are kept in a file.
"""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

import numpy as np

from fractalmeasure.aliases import Integers
from fractalmeasure.estimators.box.clearances import (
    CELLS_REACHED,
    FIRST_CELL,
    Clearances,
    Values,
    octaves_of,
)
from fractalmeasure.estimators.box.dilation import Words, as_volume
from fractalmeasure.tiling import bits, grid
from fractalmeasure.tiling.running import Workers
from fractalmeasure.tiling.store import BitStore, Brick, to_bricks

# Cells are stored in groups of about so many rows in all, and of at least two cells.
_ROWS_A_GROUP = 2**20
# A task also reads the group after its own.
_GROUPS_A_TASK = 4
# For each row: both ends of each cell as read and as joined, and the buffers for counting.
_BYTES_A_CELL, _BYTES_TO_COUNT = 6, 16


class ClearanceStore:
    """The clearances of an object of this shape, for one width of cell."""

    def __init__(self, shape: tuple[int, ...], cell: int = FIRST_CELL) -> None:
        self._shape, self._cell = shape, cell
        self._planes, self._rows, width = (1, *shape)[-3:]
        self._cells, self._kind = -(-width // cell), np.min_scalar_type(cell)
        self._group = 2 ** max((_ROWS_A_GROUP // (self._planes * self._rows)).bit_length() - 1, 1)
        self._value_bits = 8 * self._kind.itemsize
        self._bits = BitStore((2 * self._cells, self._planes, self._value_bits * self._rows))

    def close(self) -> None:
        self._bits.close()

    def add(self, bricks: list[Brick]) -> None:
        self._bits.add(bricks)

    def bricks_of(self, words: Words, corner: tuple[int, ...]) -> list[Brick]:
        """Measure the narrowest cells of a window, which starts at a whole word of the object."""
        plane, row, column = (0, *corner)[-3:]
        values = Clearances.of(as_volume(words)).values
        return self._to_bricks(values, column // FIRST_CELL, plane, row)

    def dilated_areas(self, boxes: Integers, workers: Workers) -> Integers:
        """Return the places at which each growing cuboid, at least 32 px wide, meets the object."""
        return np.concatenate(list(self._count_octaves(octaves_of(boxes), workers)))

    def _count_octaves(self, octaves: list[Integers], workers: Workers) -> Iterator[Integers]:
        """Yield the areas of each octave. Counting one makes the clearances for the next."""
        boxes, *later = octaves
        step, areas = _GROUPS_A_TASK * self._group, np.zeros(len(boxes), np.int64)
        tasks = [range(at, min(at + step, self._cells)) for at in range(0, self._cells, step)]
        memory = self._planes * self._rows * (_BYTES_A_CELL * len(tasks[0]) + _BYTES_TO_COUNT)
        with closing(ClearanceStore(self._shape, 2 * self._cell)) as wider:
            count = partial(self._count, boxes, wider if later else None)
            for _, (found, bricks) in workers.each(count, tasks, memory=memory):
                areas += found
                wider.add(bricks)
            self.close()
            yield areas
            if later:
                yield from wider._count_octaves(later, workers)

    def _count(
        self, boxes: Integers, wider: "ClearanceStore | None", cells: range
    ) -> tuple[Integers, list[Brick]]:
        part = self._read(cells.start, min(cells.stop + CELLS_REACHED, self._cells))
        starts = range(0 if cells.start else -CELLS_REACHED, len(cells))
        areas = part.dilated_areas(boxes, starts) if len(boxes) else np.zeros(0, np.int64)
        if wider is None:
            return areas, []
        return areas, wider._to_bricks(
            part.joined().values[: -(-len(cells) // 2)], cells.start // 2
        )

    def _to_bricks(self, values: Values, first: int, plane: int = 0, row: int = 0) -> list[Brick]:
        """Store what each clearance leaves of its cell, so that an empty part takes no room."""
        bricks, rows = [], values.shape[-1]
        for start in range(0, len(values), self._group):
            ends = values[start : start + self._group].reshape(-1, *values.shape[2:])
            words = bits.blank((*ends.shape[:2], self._value_bits * rows))
            np.subtract(self._cell, ends, words.view(self._kind)[..., :rows])
            bricks += to_bricks(words, (2 * (first + start), plane, self._value_bits * row))
        return bricks

    def _read(self, first: int, stop: int) -> Clearances:
        found = Clearances.unset(self._cell, stop - first, self._planes, self._rows)
        for start in range(first, stop, self._group):
            group = found.values[start - first :][: self._group]
            ends = slice(2 * start, 2 * (start + len(group)))
            words = self._bits.read((ends, *grid.whole(self._bits.shape[1:])))
            stored = words.view(self._kind)[..., : self._rows]
            np.subtract(self._cell, stored.reshape(group.shape), group)
        return found
