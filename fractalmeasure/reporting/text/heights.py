"""What a summary and a methods paragraph say of heights."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fractalmeasure.reporting.measurement import Measurement
from fractalmeasure.reporting.text.phrases import listed


def roughness_lines(estimates: Sequence[Measurement]) -> Iterator[tuple[str, str]]:
    """Yield labelled lines on the exponents, the roll-off, the levelling and a known bias."""
    surfaces = [each for each in estimates if each.levelled]
    for first in surfaces[:1]:
        parts = [] if first.hurst is None else [f"{first.hurst:z.3f} by {first.method}"]
        if first.hurst_x is not None and first.hurst_y is not None:
            parts += [f"uncorrected, {first.hurst_x:z.2f} along x and {first.hurst_y:z.2f} along y"]
        if parts:
            yield "Hurst", "; ".join(parts)
    for each in surfaces:
        if each.roll_off:
            real = f" ({each.roll_off * (each.pixel_size or 1):.3g} {each.unit})" * bool(each.unit)
            yield "Roll-off", f"the spectrum is level beyond {each.roll_off:g} px{real}"
    for removed in dict.fromkeys(each.levelled for each in surfaces):
        yield "Levelled", f"{listed(str(removed).split(', '))} removed"
    if any(each.method == "differential-box" for each in estimates):
        yield "Bias", "the slope by differential-box reads rough surfaces too low, by up to 0.4"


def levelling_sentence(rows: Sequence[Mapping[str, Any]]) -> str:
    removed = [str(row["levelled"]) for row in rows if row.get("levelled")]
    if not (done := [each for each in removed if each != "nothing"]):
        return "The heights were not levelled." * bool(removed)
    form = "tilt and bow were" if any("bow" in each for each in done) else "tilt was"
    text = f"The {form} removed from the heights by least squares"
    text += " (except for the plain fit of a published rule)" * (len(done) < len(removed))
    if scans := sum("offsets" in each for each in done):
        share = f"in {scans} of {len(done)} cases " * (scans < len(done))
        text += f", and {share}each scan line was aligned with the one before"
    return f"{text}."
