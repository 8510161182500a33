import numpy as np
import pytest

from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.studies.comparing import compare
from tests.studies.tables import batch_row, study

ROWS = study(a=[1.40, 1.44, 1.47, 1.42], b=[1.50, 1.55, 1.52, 1.58])


def changed(**cells):
    return ROWS[:4] + [row | cells for row in ROWS[4:]]


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"version": "0.1.0"}, "unlike-versions"),
        ({"options": '{"threshold": 90}'}, "unlike-options"),
        ({"foreground": "dark"}, "unlike-foregrounds"),
        ({"file_fingerprint": "same"}, "repeated-images"),
        ({"warnings": "noisy"}, "rows-with-warnings"),
    ],
)
def test_rows_that_differ_are_warned_of(cells, code):
    assert not compare(ROWS).warnings
    assert compare(changed(**cells)).warning_codes == (code,)


@pytest.mark.parametrize(
    ("cells", "code"),
    [({"max_size": 16}, "unlike-windows"), ({"verdict": "no-power-law"}, "unlike-fits")],
)
def test_unlike_fits_bear_on_the_dimension_alone(cells, code):
    assert not compare(changed(**cells)).warnings
    assert compare(changed(**cells), value="dimension").warning_codes == (code,)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"model_fingerprint": "two"}, r"2 different trained models \(a/0.png, b/0.png"),
        ({"slices": 40}, "mixes images and volumes"),
        ({"height": None}, "mixes images and profiles"),
    ],
)
def test_rows_of_different_kinds_are_refused(cells, cause):
    usual = {"model_fingerprint": "one", "width": 99, "height": 99}
    with pytest.raises(FractalMeasureError, match=cause):
        compare([usual | row for row in changed(**cells)])


def test_two_models_can_be_the_groups():
    rows = [{"model_fingerprint": "one"} | row for row in changed(model_fingerprint="two")]
    assert compare(rows, "model_fingerprint").difference == pytest.approx(0.105)


def test_methods_are_never_mixed():
    rows = ROWS + [row | {"method": "sandbox", "dimension": 2 * row["dimension"]} for row in ROWS]
    with pytest.raises(FractalMeasureError, match="--method box"):
        compare(rows)
    assert compare(rows, method="box").difference == compare(ROWS).difference
    assert compare(rows, method="box", where="method=box,sandbox").groups[0].rows == 4
    with pytest.raises(FractalMeasureError, match="no row that where keeps has the method"):
        compare(rows, method="box", where="method=sandbox")


@pytest.mark.parametrize(
    ("larger", "steeper", "said"), [(1, 0, "cannot be told"), (1, 0.1, "not explain"), (0, 0.1, "")]
)
def test_a_difference_that_goes_with_size_is_said_to(larger, steeper, said):
    rng = np.random.default_rng(0)
    rows = []
    for number in range(40):
        log_size = rng.normal(9, 0.3) + larger * (number % 2)
        slope = 0.6 + 0.1 * log_size + steeper * (number % 2) + rng.normal(0, 0.01)
        rows.append(batch_row(f"{number % 2}/{number}.png", slope, object_pixels=np.exp(log_size)))
    found = compare(rows)
    assert found.contrasts[0].confounders[0].adjusted_difference == pytest.approx(steeper, abs=0.02)
    assert found.warning_codes == ("goes-with-size",) * bool(said)
    assert said in " ".join(found.warnings)


def test_an_analysis_with_several_rows_an_image_counts_each_image_once():
    rows = [
        {"file": row["file"], "q": q, "dimension": row["dimension"] - q / 10, "version": "1"}
        | {"alpha_width": row["dimension"] / 2}
        for row in ROWS
        for q in (-1, 0, 1)
    ]
    assert (compare(rows).value, compare(rows).groups[0].rows) == ("alpha_width", 4)
    with pytest.raises(FractalMeasureError, match='where="q=0"'):
        compare(rows, value="dimension")
    assert compare(rows, value="dimension", where={"q": 1.0}).groups[0].mean == pytest.approx(
        1.3325
    )


def test_a_table_of_spectra_that_a_newer_version_finished_is_compared_by_what_all_rows_have():
    rows = [
        {"file": row["file"], "alpha_width": row["dimension"], "slope_min_size": 2, "version": "1"}
        | {"slope_width": 0.5 if rank == 0 else None}
        for rank, row in enumerate(ROWS)
    ]
    found = compare(rows)
    assert (found.value, [group.rows for group in found.groups]) == ("alpha_width", [4, 4])
    assert "unlike-versions" in found.warning_codes
