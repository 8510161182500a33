"""Whether the rows of a table were measured alike enough to be compared."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fractalmeasure.core.lengths import parse_length
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.fitting.field_sizes import field_pixels, shared_field_range
from fractalmeasure.fitting.shared_sizes import pixel_lengths

# Moving an end of the window by more than this factor can move a dimension past its interval.
_LARGEST_RATIO = 2.0
_LARGEST_PIXEL_RATIO = 1.1


def comparability_warnings(
    rows: Iterable[Mapping[str, Any]], settings: Mapping[str, Any], value: str = "slope"
) -> list[Notice]:
    """Return a warning for each way in which rows, as numbers or as text, differ too much.

    `settings` are the options that were not the default, and `value` the column to be compared.
    """
    rows = [row for row in rows if not row["error"]]
    verdicts: dict[str, set[str]] = defaultdict(set)
    fitted: set[tuple[str, str, float, float, float]] = set()
    versions = set()
    is_slope = value in ("slope", "slope_width")
    ends = ("slope_min_size", "slope_max_size") if is_slope else ("min_size", "max_size")
    for row in rows:
        versions.add(row["version"])
        has_dimension = float(row.get("dimension") or 0) > 0
        if value == "dimension" and has_dimension and row.get("fit") != "plain":
            verdicts[row["method"]].add(row["verdict"])
        low, high, size = (float(row.get(name) or 0) for name in (*ends, "pixel_size"))
        fitted.add((row["method"], row["unit"], low, high, size))
    pixels = [(size, unit) for _, unit, _, _, size in fitted]
    is_real = has_real_window(settings)
    lengths, unit = pixel_lengths(pixels if is_real else [(None, None)] * len(pixels))
    windows: dict[str, set[tuple[float, float]]] = defaultdict(set)
    for (method, _, low, high, _), length in zip(fitted, lengths, strict=True):
        if low and high:
            windows[method].add((low * length, high * length))
    if value == "slope" and shared_field_range(rows):
        windows.clear()
    found = (
        _unlike_cameras(field_pixels(rows)),
        _unlike_windows(dict(sorted(windows.items())), unit, settings)
        or _unlike_fits(verdicts, settings),
        None if is_real else _unlike_scales([pixel for pixel in pixels if all(pixel)]),
        _unlike_versions(versions - {""}),
    )
    return list(filter(None, found))


def unlike_masses(rows: Iterable[Mapping[str, Any]]) -> list[Notice]:
    """Warn if an analysis weighed some images as masks and others by their grey levels."""
    examples = {row.get("mass"): row.get("file", "a row") for row in rows}
    if not {"mask", "grey"} <= examples.keys():
        return []
    text = (
        f"some images were weighed as masks (such as {examples['mask']}) and others by grey level "
        f"(such as {examples['grey']}), so their numbers cannot be compared; measure all with "
        f"{spell('mass', 'mask')} or all with {spell('mass', 'grey')}"
    )
    return [Notice("unlike-options", text)]


def has_real_window(settings: Mapping[str, Any]) -> bool:
    """Tell whether both ends of the window were given in real units."""
    sizes = settings.get("sizes") or [settings.get("min_size"), settings.get("max_size")]
    return all(parse_length(size)[1] for size in sizes)


def _unlike_windows(
    windows: Mapping[str, set[tuple[float, float]]], unit: str, settings: Mapping[str, Any]
) -> Notice | None:
    uneven = []
    for method, used in windows.items():
        lows, highs = zip(*used, strict=True)
        if any(max(ends) > _LARGEST_RATIO * min(ends) for ends in (lows, highs)):
            uneven.append(
                f"{method} starts at {_span(lows)} {unit} and ends at {_span(highs)} {unit}"
            )
    if not uneven:
        return None
    remedy = "compare, by default, fits their slopes again over the sizes that they share"
    if "sizes" in settings or {"min_size", "max_size"} <= settings.keys():
        remedy = "some objects do not span the sizes asked for, so leave them out or ask for fewer"
    return Notice(
        "unlike-windows",
        f"the rows were fitted over sizes too different to compare ({'; '.join(uneven)}); "
        + remedy,
    )


def _unlike_cameras(pixels: Sequence[float]) -> Notice | None:
    if not pixels or max(pixels) <= _LARGEST_PIXEL_RATIO * min(pixels):
        return None
    return Notice(
        "unlike-cameras",
        f"the fields of view are {_span(round(1 / each) for each in pixels)} px across; the slope "
        "allows for that, but not for a camera's angle or sharpness, so use each camera equally "
        "in every group",
    )


def _unlike_versions(versions: set[str]) -> Notice | None:
    if len(versions) < 2:
        return None
    return Notice(
        "unlike-versions",
        f"the rows were made by versions {' and '.join(sorted(versions))} of fractalmeasure, "
        "whose numbers may differ; to compare them, measure all again with "
        f"{spell('overwrite', True)}",
    )


def _unlike_fits(verdicts: Mapping[str, set[str]], settings: Mapping[str, Any]) -> Notice | None:
    is_mixed = any({"power-law", "no-power-law"} <= seen for seen in verdicts.values())
    if not is_mixed or settings.get("fit") == "plain":
        return None
    return Notice(
        "unlike-fits",
        "the rows that follow a power law were corrected more than those that do not; to compare "
        f"the two kinds, use the slope, {spell('fit', 'plain')} or the plain_dimension column",
    )


def _unlike_scales(pixels: Sequence[tuple[float, str]]) -> Notice | None:
    lengths, common = pixel_lengths(pixels)
    if not pixels or (common != "px" and max(lengths) <= _LARGEST_PIXEL_RATIO * min(lengths)):
        return None
    scales = " and ".join(
        f"{_span(size for size, own in pixels if own == unit)} {unit}"
        for unit in sorted({unit for _, unit in pixels})
    )
    return Notice(
        "unlike-pixel-sizes",
        f"the images' pixel sizes differ ({scales}), so equal sizes in pixels are unequal "
        "lengths; compare, by default, fits the slopes again over equal lengths, if every image "
        "has a pixel size",
    )


def _span(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return "-".join(dict.fromkeys(f"{value:.5g}" for value in (ordered[0], ordered[-1])))
