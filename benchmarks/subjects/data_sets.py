"""The public photographs with their masks, their split, and the ways in which they are varied.

The data folder holds a copy of each source that docs/photographs.md credits: DRIVE/training,
STARE/training-set, STARE/labels-ah-jpg, HRF/images (eyes 01 to 05), HRF/HRF_AV_GT, CrackForest (the
first 40) and SAGE/data/M1_train. In the order of their names, the first, third, fifth ... images
are for tuning and the others are left out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image
from scipy.io import loadmat

from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.picture import Pixels

PARTS = {"tuning": slice(0, None, 2), "left-out": slice(1, None, 2), "all": slice(None)}
_CRACK = 2


@dataclass(frozen=True, eq=False)
class Photograph:
    name: str
    pixels: Pixels
    mask: Mask


def _drive(data: Path) -> list[tuple[Path, Path]]:
    folder = data / "DRIVE" / "training"
    return [
        (folder / "images" / f"{n}_training.tif", folder / "1st_manual" / f"{n}_manual1.gif")
        for n in range(21, 41)
    ]


def _stare(data: Path) -> list[tuple[Path, Path]]:
    folder = data / "STARE"
    return [
        (image, folder / "labels-ah-jpg" / f"{image.stem}ah.jpg")
        for image in sorted((folder / "training-set").iterdir())
    ]


def _hrf(data: Path) -> list[tuple[Path, Path]]:
    folder = data / "HRF"
    return [
        (image, folder / "HRF_AV_GT" / f"{image.stem}_AVmanual.png")
        for image in sorted((folder / "images").glob("0[1-5]_*"))
    ]


def _pavements(data: Path) -> list[tuple[Path, Path]]:
    folder = data / "CrackForest"
    return [
        (folder / "image" / f"{n:03}.jpg", folder / "groundTruth" / f"{n:03}.mat")
        for n in range(1, 41)
    ]


def _soot(data: Path) -> list[tuple[Path, Path]]:
    folder = data / "SAGE" / "data" / "M1_train"
    return [
        (image, folder / "cluster" / f"{image.stem.replace('image', 'mask')}_000001.png")
        for image in sorted(folder.glob("image_*.png"))
    ]


RETINAS = {"DRIVE": _drive, "STARE": _stare, "HRF": _hrf}
DATA_SETS = {**RETINAS, "CrackForest": _pavements, "SAGE": _soot}
SUBJECTS = dict.fromkeys(RETINAS, "vessels") | {"CrackForest": "cracks", "SAGE": "particles"}


def load(data: Path, name: str, part: str) -> list[Photograph]:
    return [
        Photograph(image.stem, _read_pixels(image), _read_mask(mask))
        for image, mask in DATA_SETS[name](data)[PARTS[part]]
    ]


def _read_pixels(path: Path) -> Pixels:
    pixels = np.asarray(Image.open(path).convert("RGB"))
    return pixels if np.ptp(pixels, axis=2).any() else np.ascontiguousarray(pixels[..., 0])


def _read_mask(path: Path) -> Mask:
    if path.suffix == ".mat":
        return np.ascontiguousarray(loadmat(path)["groundTruth"]["Segmentation"][0, 0] == _CRACK)
    levels = np.asarray(Image.open(path).convert("RGB")).max(axis=2)
    return np.asarray(levels > levels.max() / 2)


def _resized(photograph: Photograph, zoom: float) -> Photograph:
    size = [round(zoom * length) for length in photograph.mask.shape[::-1]]
    rule = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
    pixels, mask = (
        cv2.resize(each, size, interpolation=rule)
        for each in (photograph.pixels, photograph.mask.astype(np.float32))
    )
    return replace(photograph, pixels=pixels, mask=mask >= 0.5)


def middle(photograph: Photograph) -> Photograph:
    """Cut out the middle. Without its round field, a retina gets the general method."""
    window = tuple(slice(length // 5, -length // 5) for length in photograph.mask.shape)
    return replace(photograph, pixels=photograph.pixels[window], mask=photograph.mask[window])


def _grey_negative(photograph: Photograph) -> Photograph:
    grey = np.asarray(Image.fromarray(photograph.pixels).convert("L"))
    return replace(photograph, pixels=255 - grey)


VARIANTS: dict[str, Callable[[Photograph], Photograph]] = {
    "as published": lambda photograph: photograph,
    "half size": lambda photograph: _resized(photograph, 0.5),
    "twice the size": lambda photograph: _resized(photograph, 2),
    "grey negative": _grey_negative,
    "middle": middle,
}
