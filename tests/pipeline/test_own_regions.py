import numpy as np
import pytest
from PIL import Image

import fractalmeasure as fm


def _paint(path, columns):
    mask = np.zeros((200, 200), np.uint8)
    mask[:, :columns] = 255
    Image.fromarray(mask).save(path)


@pytest.fixture
def folders(tmp_path):
    images, masks = tmp_path / "images", tmp_path / "masks"
    images.mkdir()
    masks.mkdir()
    for name, columns in (("a", 100), ("b", 150)):
        np.save(images / f"{name}.npy", np.eye(200, dtype=bool))
        _paint(masks / f"{name}_mask.png", columns)
    return images, masks


def test_each_image_is_measured_inside_its_own_mask(folders):
    images, masks = folders
    assert list(fm.batch(images, roi=masks, jobs=1).object_pixels) == [100, 150]


def test_resuming_measures_again_where_a_mask_was_redrawn(folders, tmp_path, caplog):
    images, masks = folders
    fm.batch(images, tmp_path / "t.csv", roi=masks, jobs=1)
    _paint(masks / "a_mask.png", 120)
    _paint(masks / "b_mask.png", 130)
    with caplog.at_level("INFO", "fractalmeasure"):
        table = fm.batch(images, tmp_path / "t.csv", roi=masks, jobs=1, resume=True)
    assert list(table.object_pixels) == [120, 130]
    assert "again 2 changed file(s)" in caplog.text
