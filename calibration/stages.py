"""The two kinds of job: observing a family, and calibrating a model."""

import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from calibration.formulas import formula_curves
from calibration.learning import learn
from calibration.plans import Plan
from calibration.sampling import Observation, observe_family
from calibration.scoring import left_out_fits, thresholds_for
from calibration.tables import Table, tabulate
from fractalmeasure.fitting.families import ModelKind, kind_of

_FORMULAS_PER_CURVE, _FEWEST_FORMULAS = 0.12, 10


def observe(name: str, plan: Plan, seed: int, cache: Path | None) -> list[Observation]:
    return observe_family(name, plan.draws_of(name), seed, cache, plan.size)


def of_kind(kind: ModelKind, observations: list[Observation]) -> list[Observation]:
    return [each for each in observations if kind_of(each.curve.law) == kind]


def calibrate(
    kind: ModelKind, own: list[Observation], plan: Plan, seed: int, folder: Path
) -> pd.DataFrame:
    """Train and save one model. Return its fits, each made with the curve's family left out."""
    rng = np.random.default_rng([seed, zlib.crc32(kind.name.encode())])
    table = table_for(own, rng)
    model, left_out = learn(kind, table, plan, rng)
    model = replace(model, thresholds=thresholds_for(table, model, left_out))
    model.save(folder / f"{kind.name}.npz")
    return left_out_fits(table, model, left_out)


def table_for(own: list[Observation], rng: Generator) -> Table:
    count = max(round(_FORMULAS_PER_CURVE * len(own)), _FEWEST_FORMULAS)
    return tabulate([*own, *formula_curves([each.curve.law for each in own], count, rng)], rng)
