"""The `percolation` command."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fractalmeasure.analyses.percolation.names import GROUPS, MEASURES
from fractalmeasure.cli.flags import flags_for
from fractalmeasure.cli.terminal import printing_warnings, progress_bar
from fractalmeasure.core.options.definition import options_of
from fractalmeasure.pipeline.options import RunOptions

if TYPE_CHECKING:
    import pandas as pd


@click.command("percolation")
@click.option("--n", required=True, metavar="VALUES", help="Parts a side at each cut.")
@click.option(
    "--depth",
    default="1",
    show_default=True,
    metavar="VALUES",
    help="Number of cuts; 1 is classical site percolation.",
)
@click.option("--p", required=True, metavar="VALUES", help="Probability that a part is kept.")
@click.option("--dims", type=int, default=2, show_default=True, help="Number of axes: 1, 2 or 3.")
@click.option("--runs", type=int, default=1000, show_default=True, help="Lattices per setting.")
@click.option(
    "--measures",
    multiple=True,
    default=["all"],
    metavar="NAMES",
    help=f"Take only these, to go faster: {', '.join([*GROUPS, *MEASURES])}.  [default: all]",
)
@click.option("--seed", type=int, help="Repeat a sweep. Default: drawn, and kept in the table.")
@click.option("-o", "--output", required=True, metavar="FILE.csv", help="The table to write.")
@click.option("--plot", metavar="FILE", help="Draw each measure against p.")
@click.option("--json", "as_json", is_flag=True, help="Print the half-crossing points as JSON.")
@flags_for(options_of(RunOptions))
def command(seed: int | None, plot: str | None, as_json: bool, **options: Any) -> None:
    """Simulate classical or recursive percolation, and write a CSV row for each setting.

    A cube is cut into N parts a side, each is kept with probability P, and the kept parts are
    cut again, DEPTH times in all. VALUES is a number, a list such as 2,3,5 or a range
    START:STOP:STEP that includes its stop. A sweep over P also prints the P at which half of
    the runs cross.

    \b
    Examples:
      fractalmeasure percolation --n 3 --depth 1:4 --p 0.5:0.95:0.01 -o s.csv --plot s.png
      fractalmeasure percolation --n 256 --p 0.58:0.61:0.002 --measures crossing -o pc.csv
    """
    from fractalmeasure.analyses.percolation.sweeping import sweep
    from fractalmeasure.core.figures import save_figure
    from fractalmeasure.core.outputs import check_ending
    from fractalmeasure.pipeline.outputs import Outputs

    options |= {name: bool(options[name]) for name in ("overwrite", "resume")}
    Outputs([], {}, overwrite=options["overwrite"], resume=options["resume"]).claim("plot", plot)
    check_ending("table", options["output"])
    with progress_bar("Runs") as progress, printing_warnings():
        table = sweep(rng=seed, progress=progress, **options)
    written = Path(table.attrs["path"])
    click.echo(f"Wrote {len(table)} row{'s' * (len(table) > 1)} to {written}.", err=True)
    if "crossing" in table and table["p"].nunique() > 1:
        _print_half_crossings(table, as_json)
    if plot is not None:
        from fractalmeasure.analyses.percolation.sweep_plot import plot_sweep

        save_figure(plot_sweep(table), plot)
    if written.resolve() != Path(options["output"]).resolve():
        raise SystemExit(1)


def _print_half_crossings(table: "pd.DataFrame", as_json: bool) -> None:
    from fractalmeasure.analyses.percolation.critical_probability import half_crossing

    for row in half_crossing(table).to_dict("records"):
        found = not math.isnan(row["p_half"])
        if as_json:
            click.echo(json.dumps(row if found else row | {"p_half": None}))
            continue
        # Enough decimals to show the interval's width to two figures.
        width = max(row["ci_high"] - row["ci_low"], 1e-9)
        decimals = max(3, 1 - math.floor(math.log10(width)))
        half, low, high = (f"{row[key]:.{decimals}f}" for key in ("p_half", "ci_low", "ci_high"))
        result = (
            f"half of the runs cross at p = {half} (95% interval {low} to {high})"
            if found
            else f"the chance of a crossing does not pass one half here; try p from {low} to {high}"
        )
        click.echo(f"{row['dims']}D, n = {row['n']}, depth {row['depth']}: {result}")
