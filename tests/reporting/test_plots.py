import warnings
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.core.figures import any_script, save_figure
from fractalmeasure.fitting.result import view_fit
from fractalmeasure.fitting.scaling import fit_scaling
from fractalmeasure.pipeline.measure import measure
from fractalmeasure.reporting.estimate import Estimate
from fractalmeasure.reporting.figures.estimate_plot import plot_estimates
from fractalmeasure.reporting.text.phrases import usual_name
from fractalmeasure.segmentation.overlay import mask_ink, overlay

ROW, COLUMN = np.indices((256, 256))
TRIANGLE = ROW & COLUMN == 0


@pytest.fixture(scope="module")
def estimate():
    return measure(TRIANGLE)


def test_one_pixel_still_shows_in_a_shrunken_mask():
    mask = np.zeros((1001, 703), bool)
    mask[:300, :300] = mask[1000, 702] = True
    ink = mask_ink(mask, 50)
    assert ink[0, 0] == 1
    assert ink[-1, -1] > 0.5
    assert np.count_nonzero(ink) == 6 * 6 + 1


def test_local_slopes_of_an_exact_power_law_are_its_dimension(estimate):
    curve = replace(estimate.curve, values=1e5 * estimate.curve.sizes**-1.3)
    assert view_fit(replace(estimate, curve=curve)).slopes[1] == pytest.approx(1.3)


def test_the_even_slopes_are_those_of_the_window(estimate):
    sizes = 2 ** np.arange(0, 16, 0.25)
    # Steeper on either side of the window.
    values = sizes**-1.5 * np.where(sizes < 8, 8 / sizes, 1) * np.minimum(2**14 / sizes, 1)
    curve = replace(estimate.curve, sizes=sizes, values=values, extent=2.0**18)
    fit = fit_scaling(curve, min_size=8, max_size=2**14)
    assert view_fit(fit).even_slopes[1] == pytest.approx(1.5)
    assert "8 to 16384 px" in [text.get_text() for text in fit.plot().axes[0].texts]


def test_the_charts_show_the_curve_the_dimension_and_the_breakpoint(estimate):
    crossing = replace(estimate, breakpoint=21.5, slope_below=1.2, slope_above=1.8)
    _, counts, slopes = plot_estimates([crossing]).axes
    drawn = {tuple(point) for line in counts.lines for point in line.get_xydata()}
    assert set(zip(estimate.sizes, estimate.values, strict=True)) <= drawn
    assert any(list(line.get_ydata()) == [estimate.dimension] * 2 for line in slopes.lines)
    assert any(list(line.get_xdata()) == [21.5] * 2 for line in slopes.lines)
    assert {(1.2, 1.2), (1.8, 1.8)} <= {tuple(line.get_ydata()) for line in slopes.lines}


def test_a_bare_fit_and_a_bare_curve_plot_their_counts(estimate):
    for subject in (fit_scaling(estimate.curve), estimate.curve):
        drawn = {tuple(xy) for line in subject.plot().axes[0].lines for xy in line.get_xydata()}
        assert set(zip(estimate.sizes, estimate.values, strict=True)) <= drawn


def test_the_mask_is_drawn_where_it_lies_in_the_whole_image():
    axes = measure(TRIANGLE, crop=(128, 0, 128, 128)).plot().axes[0]
    red, _, blue = np.moveaxis(axes.images[0].get_array(), 2, 0)
    assert np.array_equal(red > blue, TRIANGLE[:128, 128:])
    assert axes.get_xlim() == (128, 256)


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_a_name_stays_text_in_the_title(estimate, tmp_path):
    name = r"$\x$ <b> 海.png"
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_figure(replace(estimate, file=name).plot(), tmp_path / "plot.svg")
    assert name in ElementTree.parse(tmp_path / "plot.svg").getroot().itertext()


def test_a_title_borrows_letters_that_its_font_lacks(estimate):
    figure = replace(estimate, file="\N{SCRIPT SMALL G}.png").plot()
    with any_script(figure), warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", DeprecationWarning)  # between Matplotlib and pyparsing
        figure.draw_without_rendering()


@pytest.mark.parametrize(
    ("mask", "method", "suffix", "start", "panels"),
    [
        (np.arange(4096) & 0xAAA == 0, "box", ".png", b"\x89PNG", 3),
        (TRIANGLE[:64, :64, None] & TRIANGLE[:64, None, :64], "box", ".pdf", b"%PDF", 4),
        (np.hypot(ROW - 128, COLUMN - 128) < 100, "pixelisation", ".SVG", b"<?xml", 3),
    ],
)
def test_lines_volumes_and_coasts_are_drawn(tmp_path, mask, method, suffix, start, panels):
    figure = plot_estimates(measure(mask, [method]))
    save_figure(figure, tmp_path / f"plot{suffix}", dpi=40)
    assert (tmp_path / f"plot{suffix}").read_bytes().startswith(start)
    assert len(figure.axes) == panels


def test_refusals(estimate, tmp_path):
    with pytest.raises(OptionError, match=r"\.png, \.svg, \.pdf"):
        save_figure(estimate.plot(), tmp_path / "plot.docx")
    with pytest.raises(ImageError, match="is blank"):
        Estimate(error="a.png is blank", file="a.png", method="box", part="set").plot()


def test_a_notebook_shows_a_summary_with_names_as_text(estimate):
    html = replace(estimate, file="<b>.png", warnings=("a < b",))._repr_html_()
    text = "".join(ElementTree.fromstring(html).itertext())
    for expected in ("<b>.png", "a < b", f"{estimate.dimension:.3f}", estimate.explanation):
        assert expected in text


def test_a_plot_does_not_show_the_whole_path(estimate, tmp_path):
    figure = replace(estimate, file=str(tmp_path / "cell.png")).plot()
    assert figure.get_suptitle() == "cell.png"


def test_a_slope_that_no_surface_can_have_is_shown_and_not_called_a_dimension():
    noise = np.random.default_rng(0).normal(size=(256, 256))
    # Amplitudes that fall as the cube of the frequency have H = 2, so 3 − H is 1.
    frequencies = np.hypot(*np.meshgrid(*[np.fft.fftfreq(256)] * 2))
    heights = np.fft.ifft2(np.fft.fft2(noise) / (frequencies + 0.01) ** 3).real
    found = measure(heights, "power-spectrum")
    assert found.slope < 1.5
    assert view_fit(found).slope_range[0] < found.slope
    assert usual_name(found) == "outside the range of a dimension, 2 to 3"


def test_the_edge_of_a_red_stain_on_a_pale_slide_is_blue():
    slide = np.random.default_rng(0).integers(215, 255, (200, 200, 3), np.uint8)
    slide[80:120, 80:120] = 200, 20, 30
    image, _ = overlay(measure(slide, threshold=150, foreground="dark").evidence, 200)
    red, _, blue = image[79, 100]
    assert (red, blue) == (0, 1)


@pytest.mark.parametrize("shape", [(7, 11), (1, 20), (12, 6)])
def test_the_ink_of_a_block_follows_its_share_of_the_object(shape):
    mask = np.random.default_rng(0).random(shape) < 0.5
    corners = np.mgrid[: shape[0] : 3, : shape[1] : 3].reshape(2, -1).T
    shares = np.array([mask[y : y + 3, x : x + 3].mean() for y, x in corners])
    expected = np.where(shares, 0.55 + 0.45 * shares / shares.max(), 0)
    np.testing.assert_allclose(mask_ink(mask, 3).ravel(), expected, rtol=1e-6)
