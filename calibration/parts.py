"""What each part of the fit buys on the tuning families: ``python -m calibration.parts``."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from calibration.learning import Learner
from calibration.plans import FULL, SEED, TINY
from calibration.stages import observe, of_kind, table_for
from calibration.tables import Table
from calibration.training import Schedule
from fractalmeasure.aliases import Floats
from fractalmeasure.fitting.families import BOXES
from fractalmeasure.fitting.network import softmax
from fractalmeasure.fitting.verdicts import SMALLEST_OBJECT
from fractalmeasure.reporting.text.markdown import markdown_table

_GROUPS = ("mass", "thickness", "local slopes", "ripple", "best candidates")


def variants(table: Table, schedule: Schedule) -> Iterator[tuple[str, Table, Schedule]]:
    yield "the fit as shipped", table, schedule
    straight = np.broadcast_to(table.plain[:, None], table.slopes.shape)
    yield "a straight line in place of the candidates", replace(table, slopes=straight), schedule
    yield "no bias correction", replace(table, bias_units=0 * table.bias_units), schedule
    for group in _GROUPS:
        blind = replace(table, predictors=table.predictors * (table.groups != group))
        yield f"not seeing the {group}", blind, schedule
    for name, factor in (("half", 0.5), ("twice", 2)):
        hidden = tuple(round(factor * width) for width in schedule.hidden)
        yield f"a network {name} as wide", table, replace(schedule, hidden=hidden)


@click.command()
@click.option("--tiny", is_flag=True, help="Run every step on a few small samples.")
@click.option("--cache", type=Path, help="Reuse the curves that `python -m calibration` kept here.")
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
def main(tiny: bool, cache: Path | None, repeats: int) -> None:
    """Train with one part changed at a time, and print the errors of boxes in the plane."""
    plan, rng = TINY if tiny else FULL, np.random.default_rng(SEED)
    observations = [each for name in plan.families for each in observe(name, plan, SEED, cache)]
    table = table_for(of_kind(BOXES, observations), rng)
    judged = table.is_tuning & table.is_fractal & (table.roles == "default")
    judged &= table.strata == "cover, up to 2"
    judged &= [window.extent >= SMALLEST_OBJECT for window in table.windows]

    def row(name: str, estimates: list[Floats]) -> dict[str, str]:
        errors = np.array([table.errors_of(each)[judged] for each in estimates])
        return {
            "fit": name,
            "mean error": f"{errors.mean():.4f}",
            "median": f"{np.median(errors):.4f}",
        }

    by_likelihood = (softmax(table.log_likelihoods[:, :-1]) * table.slopes[:, :-1]).sum(axis=1)
    rows = [row("a straight line", [table.plain]), row("no network", [by_likelihood])]
    for name, changed, schedule in variants(table, plan.schedule_for("slope")):
        learner = Learner(BOXES, changed, 0, rng)
        estimates = [learner.slope(schedule)[1] for _ in range(1 if tiny else repeats)]
        rows.append(row(name, estimates))
        if changed is table and schedule == plan.schedule_for("slope"):
            rows.append(row(f"the mean of {repeats} networks", [np.mean(estimates, axis=0)]))
    click.echo(markdown_table(rows))


if __name__ == "__main__":
    main()
