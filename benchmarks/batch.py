"""A batch on two cores against one, and with its plots against without. Start-up is included."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PIL import Image

from benchmarks.harness import Comparison, best_times
from fractalmeasure import generators

_DRAWINGS = 10


def draw_folder(folder: Path, files: int, side: int) -> Path:
    """Fill a new folder with 8-bit PNGs of Sierpinski's triangle, at several angles."""
    folder.mkdir()
    for number in range(files):
        if number < _DRAWINGS:
            mask = generators.sierpinski_triangle(size=side, angle=7 + 31 * number, margin=9).mask
            Image.fromarray(mask).convert("L").save(folder / f"{number}.png")
        else:
            shutil.copy(folder / f"{number % _DRAWINGS}.png", folder / f"{number}.png")
    return folder


def _batch(folder: Path, cores: int, *flags: str) -> None:
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    command = ["batch", str(folder), "-o", f"{folder}.csv", "--overwrite", *flags]
    # An installed package has its bytecode.
    cached = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder.parent / "bytecode")}
    subprocess.run(
        [sys.executable, "-m", "fractalmeasure", *command],
        check=True,
        capture_output=True,
        env=os.environ | cached,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )


def comparisons(files: int = 500) -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as scratch:
        many = draw_folder(Path(scratch, "many"), files, 2048)
        two, one = best_times(partial(_batch, many, 2), partial(_batch, many, 1), repeats=2)
        yield Comparison(
            path=f"`batch`, {files} PNGs of 2048², two cores",
            against="one core",
            ours=two,
            theirs=one,
            goal="speed-up",
            target=1.8,
        )
        few = draw_folder(Path(scratch, "few"), files // 10, 1024)
        plotting = partial(_batch, few, 2, "--save-plots", str(Path(scratch, "plots")))
        ours, theirs = best_times(plotting, partial(_batch, few, 2), repeats=2)
        yield Comparison(
            path=f"`batch --save-plots`, {files // 10} PNGs of 1024²",
            against="no plots",
            ours=ours,
            theirs=theirs,
            goal="cost",
            target=3,
        )
