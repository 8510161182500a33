"""`measure` in tiles, against the same pixels in memory."""

import json

import numpy as np
import pytest
import tifffile
from click.testing import CliRunner
from PIL import Image
from roifile import ImagejRoi

from fractalmeasure import ImageError, count_boxes, dimension_map, lacunarity, measure
from fractalmeasure.cli.main import main
from fractalmeasure.pipeline.tiles import choosing as large_images
from fractalmeasure.pipeline.tiles import source, windowed
from tests.materials import mesh, pores

pytestmark = pytest.mark.usefixtures("small_tiles")

NUMBERS = (
    "slope",
    "slope_error",
    "extent",
    "specks_ignored",
    "dimension",
    "ci_low",
    "ci_high",
    "verdict",
    "object_pixels",
    "foreground",
    "threshold",
)


def triangle(side=400):
    index = np.arange(side)
    return np.pad(index[:, None] & index == 0, ((9, 30), (70, 5)))


def sponge():
    digits = np.arange(81)[:, None] // 3 ** np.arange(4) % 3 == 1
    z, y, x = digits[:, None, None], digits[:, None], digits
    return np.pad(~((z & y) | (y & x) | (z & x)).any(axis=-1), ((3, 5), (8, 2), (20, 40)))


def noisy(mask, dtype=np.uint8):
    return (60 + 120 * mask + np.random.default_rng(0).normal(0, 7, mask.shape)).astype(dtype)


def saved(tmp_path, pixels):
    np.save(tmp_path / "image.npy", pixels)
    return tmp_path / "image.npy"


def assert_same(tiled, whole):
    assert tiled.evidence.reduction > whole.evidence.reduction == 1
    assert tiled.curve.values.tolist() == whole.curve.values.tolist()
    assert tiled.curve.covariates == whole.curve.covariates
    for name in (*NUMBERS, "width", "height", "slices"):
        assert tiled.row()[name] == whole.row()[name], name


@pytest.fixture
def no_memory(monkeypatch):
    monkeypatch.setattr(large_images, "available_memory", lambda: 0)


def as_zarr(folder, pixels):
    zarr = pytest.importorskip("zarr")
    chunks = (50, 90, 70)[-pixels.ndim :]
    path = folder / "a.zarr"
    zarr.create_array(path, shape=pixels.shape, dtype=pixels.dtype, chunks=chunks)[...] = pixels
    return path


def as_ome_zarr(folder, pixels):
    group = pytest.importorskip("zarr").open_group(folder, zarr_format=2)
    shape = (1,) * (5 - pixels.ndim) + pixels.shape
    group.attrs["multiscales"] = [{"datasets": [{"path": "0"}]}]
    array = group.create_array("0", shape=shape, dtype=pixels.dtype, chunks=(1, 1, 40, 64, 64))
    array[...] = pixels.reshape(shape)
    return folder


def as_hdf5(folder, pixels):
    with pytest.importorskip("h5py").File(folder / "a.h5", "w") as file:
        file.create_dataset("scan/pixels", data=pixels, chunks=True, compression="gzip")
    return folder / "a.h5"


def as_tiled_tiff(folder, pixels):
    tifffile.imwrite(folder / "a.tif", pixels, tile=(48, 64), compression="zlib")
    return folder / "a.tif"


def as_plain_tiff(folder, pixels):
    tifffile.imwrite(folder / "a.tif", pixels)
    return folder / "a.tif"


def as_slices(folder, pixels):
    for depth, layer in enumerate(pixels):
        Image.fromarray(layer).save(folder / f"slice{depth}.png")
    return folder


def as_dask(folder, pixels):
    return pytest.importorskip("dask.array").from_array(pixels, chunks=75)


def by_columns(folder, pixels):
    return saved(folder, np.asfortranarray(pixels))


SOURCES = [as_zarr, as_ome_zarr, as_hdf5, as_tiled_tiff, as_plain_tiff, as_dask, saved, by_columns]


@pytest.mark.parametrize("store", SOURCES)
def test_an_image_from_every_source(tmp_path, store):
    pixels = np.where(triangle(), 20, 230).astype(np.uint8)
    assert_same(measure(store(tmp_path, pixels)), measure(pixels))


@pytest.mark.parametrize("store", [*SOURCES, as_slices])
def test_a_volume_from_every_source(tmp_path, store):
    pixels = sponge().astype(np.uint8)
    assert_same(measure(store(tmp_path, pixels), volume=True), measure(pixels))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"part": "outline"},
        {"threshold": 131, "foreground": "dark"},
        {"threshold": "otsu"},
        {"threshold": "yen", "part": "outline"},
        {"crop": (33, 21, 400, 380)},
        {"sizes": (2, 5, 50, 75)},
        {"max_size": "40um", "pixel_size": "0.5um"},
    ],
    ids=str,
)
def test_grey_levels(tmp_path, options):
    dtype = np.uint16 if "part" in options else np.uint8
    pixels = noisy(np.kron(triangle(100)[:, 60:], np.ones((4, 4), bool)), dtype)
    assert_same(measure(saved(tmp_path, pixels), **options), measure(pixels, **options))


@pytest.mark.parametrize("part", ["set", "outline"])
@pytest.mark.parametrize("framing", ["frame", "margin", "gaps", "volume"])
def test_a_field(tmp_path, framing, part):
    rng = np.random.default_rng(0)
    pixels = pores(rng, 90, axes=3) if framing == "volume" else mesh(rng, 420)[:330]
    if framing == "margin":
        pixels = np.pad(pixels, ((7, 40), (70, 3)))
    elif framing == "gaps":
        pixels = np.where(np.hypot(*(np.indices(pixels.shape) - 190)) < 170, pixels, np.nan)
    options = {"part": part, "foreground": "light", "volume": framing == "volume"}
    tiled = measure(saved(tmp_path, pixels), **options)
    assert tiled.extent == "field"
    assert_same(tiled, measure(pixels, **options))


@pytest.mark.parametrize("options", [{}, {"keep_specks": True}, {"extent": "field"}], ids=str)
@pytest.mark.parametrize("draw", [triangle, sponge])
def test_specks(tmp_path, draw, options):
    pixels = draw()
    pixels.flat[np.random.default_rng(0).integers(pixels.size, size=150)] = True
    tiled = measure(saved(tmp_path, pixels), **options)
    assert (tiled.specks_ignored > 20) != ("keep_specks" in options)
    assert_same(tiled, measure(pixels, **options))


def speckled():
    pixels = triangle()
    pixels[np.random.default_rng(0).random(pixels.shape) < 0.05] = True
    return pixels


@pytest.mark.parametrize("part", ["set", "outline"])
def test_despeckling(tmp_path, no_memory, part):
    options = {"despeckle": 6, "part": part}
    assert_same(measure(saved(tmp_path, speckled()), **options), measure(speckled(), **options))


@pytest.mark.parametrize("name", ["roi.tif", "roi.png", "roi.roi"])
@pytest.mark.parametrize("radius", [25, 140])
def test_a_region(tmp_path, no_memory, name, radius):
    pixels, roi = mesh(np.random.default_rng(0), 420), tmp_path / name
    if name.endswith("roi"):
        turns = np.linspace(0, 6, 9)
        corners = 200 + radius * np.column_stack([np.cos(turns), np.sin(turns)])
        ImagejRoi.frompoints(corners.astype(int)).tofile(roi)
    else:
        Image.fromarray(np.uint8(np.hypot(*np.indices(pixels.shape) - 200) < radius) * 9).save(roi)
    found, whole = measure(saved(tmp_path, pixels), roi=roi), measure(pixels, roi=roi)
    assert found.evidence.picture.shape != pixels.shape
    assert found.curve.values == pytest.approx(whole.curve.values, rel=1e-12)
    assert [found.row()[key] for key in NUMBERS] == [whole.row()[key] for key in NUMBERS]


def gapped_field():
    pixels = np.pad(mesh(np.random.default_rng(0), 300), ((7, 40), (70, 3)))
    return np.where(np.hypot(*np.indices(pixels.shape) - 150) < 20, np.nan, pixels)


@pytest.mark.parametrize("draw", [triangle, gapped_field, sponge])
def test_lacunarity(tmp_path, monkeypatch, no_memory, draw):
    monkeypatch.setattr("fractalmeasure.analyses.lacunarity.tiled._BAND_PIXELS", 2**15)
    found, whole = lacunarity(saved(tmp_path, draw())), lacunarity(draw())
    assert found.evidence.reduction > 1
    assert found.size.tolist() == whole.size.tolist()
    assert found.lacunarity == pytest.approx(whole.lacunarity, rel=1e-12)
    numbers = ("mean_lacunarity", "density", "dimension")
    assert [getattr(found, name) for name in numbers] == pytest.approx(
        [getattr(whole, name) for name in numbers], nan_ok=True
    )


@pytest.mark.parametrize("draw", [triangle, gapped_field, sponge])
def test_a_map(tmp_path, monkeypatch, no_memory, draw):
    monkeypatch.setattr("fractalmeasure.analyses.dimension_map.tiled._TILE_PIXELS", 2**15)
    found, whole = (
        dimension_map(saved(tmp_path, draw()), window=24),
        dimension_map(draw(), window=24),
    )
    assert found.evidence.reduction > 1
    np.testing.assert_allclose(found.values, whole.values, atol=1e-4)
    for name in ("mean", "sd", "low", "median", "high", "coverage"):
        assert getattr(found, name) == pytest.approx(getattr(whole, name), abs=1e-4), name
    assert found.plot().axes[1].get_xlim()[1] >= draw().shape[-1]


@pytest.mark.parametrize("side", [60, 300])
def test_a_map_of_a_drawn_region_covers_as_much_as_in_memory(tmp_path, no_memory, side):
    pixels, roi = np.indices((400, 400)).sum(axis=0) % 5 == 0, tmp_path / "a.roi"
    ImagejRoi.frompoints(50 + side * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])).tofile(roi)
    found, whole = (
        dimension_map(image, roi=roi, window=24) for image in (saved(tmp_path, pixels), pixels)
    )
    assert found.values.shape != whole.values.shape
    assert found.mean == pytest.approx(whole.mean, abs=1e-4)
    assert found.coverage == whole.coverage == np.isfinite(whole.values).sum() / side**2


def test_oblong_voxels(tmp_path):
    options = {"pixel_size": "1,1,2.5", "part": "outline"}
    assert_same(measure(saved(tmp_path, sponge()), **options), measure(sponge(), **options))


def test_oblong_pixels(tmp_path):
    tiled = measure(saved(tmp_path, triangle()), pixel_size="1,2")
    assert_same(tiled, measure(triangle(), pixel_size="1,2"))
    assert tiled.curve.grain == 2


def test_a_channel_of_an_ome_tiff(tmp_path):
    planes, names = np.uint8([~triangle(), triangle()]), {"Name": ["DAPI", "GFP"]}
    path = tmp_path / "a.ome.tif"
    tifffile.imwrite(path, planes, tile=(64, 64), metadata={"axes": "CYX", "Channel": names})
    assert_same(measure(path, channel="GFP"), measure(triangle().astype(np.uint8)))


def test_a_thin_stack(tmp_path):
    stack = np.stack([np.roll(triangle(200), 9 * depth, 1) for depth in range(5)])
    tiled = measure(saved(tmp_path, stack))
    assert_same(tiled, measure(stack))
    np.testing.assert_allclose(tiled.curve.values, count_boxes(stack).values, rtol=0.02)


@pytest.mark.parametrize("part", ["set", "outline"])
def test_labels_beside_no_data(tmp_path, part):
    classes = np.where(triangle(), 42, 11).astype(np.int16)
    classes[:200][triangle()[:200]] = 3
    classes[100:180, 50:300] = -1
    options = {"label": (3, 42), "nodata": -1, "part": part}
    assert_same(measure(saved(tmp_path, classes), **options), measure(classes, **options))


def test_floats_with_gaps_and_an_undeclared_fill(tmp_path):
    pixels = noisy(triangle(), np.float32)
    pixels[:40, :90], pixels[300:320] = np.nan, -9999
    tiled = measure(saved(tmp_path, pixels), threshold=120)
    assert_same(tiled, measure(pixels, threshold=120))
    assert "no-data-guessed" in tiled.warning_codes


@pytest.mark.parametrize("options", [{}, {"colour": "200,30,30"}, {"channel": "green"}], ids=str)
def test_colour(tmp_path, options):
    pixels = np.where(triangle()[..., None], (200, 30, 30), (250, 250, 250)).astype(np.uint8)
    assert_same(measure(as_tiled_tiff(tmp_path, pixels), **options), measure(pixels, **options))


def test_every_box_is_counted_exactly(tmp_path):
    sizes = [1, 2, 3, 7, 16, 32, 77, 130, 300]
    found = measure(saved(tmp_path, triangle()), sizes=sizes)
    assert found.curve.values.tolist() == count_boxes(triangle(), sizes).values.tolist()


def test_neither_tiles_nor_workers_change_anything(tmp_path, monkeypatch):
    path, rows = as_tiled_tiff(tmp_path, noisy(triangle())), []
    for tile, window, jobs in [(2**10, 2**14, 3), (2**15, 2**16, 1), (2**20, 2**20, 2)]:
        monkeypatch.setattr(source, "TILE_PIXELS", tile)
        monkeypatch.setitem(windowed.WINDOW_PIXELS, 2, window)
        rows.append(measure(path, jobs=jobs, threshold="otsu", part="outline").to_dict())
    assert rows[0] == rows[1] == rows[2]


def test_progress_rises_to_its_total(tmp_path):
    calls = []
    measure(saved(tmp_path, triangle()), progress=lambda *call: calls.append(call))
    done, totals = np.array(calls).T
    assert (np.diff(done) >= 0).all()
    assert (done[:-1] < totals[:-1]).all()
    assert done[-1] == totals[-1] > 10


def test_a_doubtful_threshold_is_left_to_memory_while_that_is_possible(tmp_path):
    pixels = np.random.default_rng(0).normal(128, 20, (300, 300)).astype(np.uint8)
    assert measure(saved(tmp_path, pixels)).evidence.reduction == 1


def test_noise_in_tiles_is_no_object(tmp_path, no_memory):
    pixels = np.random.default_rng(0).normal(128, 20, (300, 300)).astype(np.uint8)
    found = measure(saved(tmp_path, pixels))
    assert "no-two-tones" in found.warning_codes
    assert found.verdict == "no-power-law"


def test_a_map_of_classes_is_not_silently_thresholded(tmp_path, no_memory):
    classes = triangle().astype(np.uint8)
    classes[200:, 300:] = 255
    assert "class-map" in measure(saved(tmp_path, classes)).warning_codes


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"method": "sandbox"}, "sandbox"),
        ({"part": "skeleton"}, "skeleton"),
        ({"threshold": "local"}, "local"),
        ({"largest": True}, "largest"),
        ({"grid": "image"}, "grid"),
    ],
)
def test_what_cannot_run_in_tiles_is_refused_unread(
    tmp_path, monkeypatch, no_memory, options, named
):
    monkeypatch.setattr(source.TileSource, "load", None)
    with pytest.raises(ImageError, match=f"{named}.* cannot run in tiles; .*box.* can"):
        measure(saved(tmp_path, triangle()), **options)


def test_a_crop_is_read_alone_for_any_method(tmp_path, no_memory):
    options = {"method": "sandbox", "crop": (70, 9, 64, 64), "centre": (80, 20)}
    found, whole = measure(saved(tmp_path, triangle()), **options), measure(triangle(), **options)
    assert found.evidence.picture.shape == (64, 64)
    assert found.curve.values.tolist() == whole.curve.values.tolist()
    assert (found.width, found.height) == (whole.width, whole.height)


def test_tiles_have_a_limit_of_their_own():
    dask = pytest.importorskip("dask.array")
    with pytest.raises(ImageError, match="over the limit of 1,099,511,627,776"):
        measure(dask.zeros((2**21, 2**20), dtype=np.uint8, chunks=2**16))


@pytest.mark.parametrize(
    ("pixels", "options", "cause"),
    [
        (np.full((200, 200), 7, np.uint8), {}, "every pixel is 7"),
        (np.zeros((200, 200), bool), {}, "no object"),
        (np.ones((200, 200), bool), {"part": "outline"}, "no outline"),
        (np.full((200, 200), np.nan, np.float32), {}, "no pixel has data"),
        (triangle().astype(np.uint8), {"label": 5}, "0 and 1"),
        (noisy(triangle()), {"threshold": 250}, "every pixel on one side"),
    ],
)
def test_nothing_to_measure(tmp_path, pixels, options, cause):
    with pytest.raises(ImageError, match=f"image.npy: .*{cause}"):
        measure(saved(tmp_path, pixels), **options)


def test_the_command_plots_an_overview_in_the_images_own_pixels(tmp_path):
    path, plot, report = saved(tmp_path, triangle()), tmp_path / "fit.png", tmp_path / "fit.html"
    words = ["measure", path, "--json", "--jobs", 2, "--plot", plot, "--report", report]
    result = CliRunner().invoke(main, list(map(str, words)))
    assert json.loads(result.stdout)["object_pixels"] == triangle().sum()
    assert plot.exists() and report.exists()

    found = measure(path, crop=(40, 8, 400, 360))
    assert found.mask is None
    (panel,) = (axes for axes in found.plot().axes if axes.images)
    assert (panel.get_xlim(), panel.get_ylim()) == ((40, 440), (368, 8))


def test_a_mask_is_never_saved_from_the_overview(tmp_path, no_memory):
    words = ["measure", saved(tmp_path, triangle()), "--save-mask", tmp_path / "mask.png"]
    result = CliRunner().invoke(main, list(map(str, words)))
    assert "--save-mask cannot run in tiles" in result.stderr
    assert not (tmp_path / "mask.png").exists()
