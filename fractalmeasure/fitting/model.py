"""The calibrated model: from a window to a corrected slope, its error bounds and the doubt."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from fractalmeasure.aliases import Floats
from fractalmeasure.fitting.candidates import Candidates, factor_levels, fit_candidates
from fractalmeasure.fitting.families import ModelKind, kind_of, stratum_of
from fractalmeasure.fitting.local_slopes import local_slopes
from fractalmeasure.fitting.network import Array, Layers, outputs_of
from fractalmeasure.fitting.predictors import predictors_of
from fractalmeasure.fitting.window import Window

WEIGHTS = Path(__file__).with_name("weights")
NETWORKS = ("slope", "error", "doubt")

# A curve unlike any in the calibration is treated as the most extreme of them.
_FURTHEST_SCORE = 4
# Past this deficit in log likelihood a candidate loses weight only slowly, as under Student's t,
# because no candidate is exactly right.
_HEAVY_TAIL = 4
# The bias correction is in this unit, and fades out as the local slopes come to vary by less
# than `_STRAIGHT`. So an exact power law gets none.
_BIAS_UNIT, _STRAIGHT = 0.05, 0.015
_ERROR_UNIT = 0.03
SMALLEST_ERROR = 0.001
# Smaller weights change nothing, and arithmetic on them is slow.
_LEAST_LOGIT = -25


@dataclass(frozen=True, kw_only=True, eq=False)
class Summary:
    """All that the networks need to know of a curve."""

    kind: ModelKind
    candidates: Candidates
    predictors: Floats
    # For each column of `factor_levels`, with the scatter averaged out.
    slopes: Array
    log_likelihoods: Array
    bias_unit: float


@dataclass(frozen=True, kw_only=True)
class Prediction:
    slope: float
    # How far the 95% interval reaches on each side of the slope.
    half_width: float
    # The log odds that the object is a look-alike, and the most that a power law may have.
    log_odds: float
    threshold: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """Three committees of networks, each member trained without some of the families."""

    means: Array
    deviations: Array
    slope: Layers
    error: Layers
    doubt: Layers
    # For each stratum, the factor that made the intervals hold on families left out, and the
    # greatest log odds of a power law. Curves of any other stratum go under "".
    inflation: dict[str, float]
    thresholds: dict[str, float]

    def save(self, path: Path) -> None:
        arrays = {
            f"{name}_{depth}": layer.astype(np.float16)
            for name in NETWORKS
            for depth, layer in enumerate(getattr(self, name))
        }
        np.savez(
            path,
            means=self.means,
            deviations=self.deviations,
            strata=list(self.inflation),
            inflation=list(self.inflation.values()),
            thresholds=[self.thresholds[stratum] for stratum in self.inflation],
            **arrays,
        )

    @classmethod
    def load(cls, path: Path) -> "Model":
        with np.load(path) as stored:
            networks = {
                name: [stored[key].astype(float) for key in sorted(stored) if key.startswith(name)]
                for name in NETWORKS
            }
            inflation, thresholds = (
                dict(zip(stored["strata"].tolist(), stored[name].tolist(), strict=True))
                for name in ("inflation", "thresholds")
            )
            return cls(
                means=stored["means"],
                deviations=stored["deviations"],
                inflation=inflation,
                thresholds=thresholds,
                **networks,
            )


@cache
def shipped_model(name: str) -> Model:
    return Model.load(WEIGHTS / f"{name}.npz")


def summarise(window: Window, kind: ModelKind | None = None) -> Summary:
    law = window.curve.law
    kind = kind or kind_of(law)
    local = local_slopes(window.logs, window.heights)
    candidates = fit_candidates(window, kind.with_strokes)
    predictors = predictors_of(window, local, candidates)
    likelihoods = (1 + candidates.deficits / _HEAVY_TAIL) ** -_HEAVY_TAIL
    marginal = likelihoods.sum(axis=1)
    slopes = (likelihoods * candidates.slopes).sum(axis=1) / marginal
    # One more model says that the object is solid, and that all else is its rough edge. Only a
    # mask's interior can show that, so a bare curve gets the straight line in its place.
    solid = window.plain if window.curve.covariates is None else law.highest
    return Summary(
        kind=kind,
        candidates=candidates,
        predictors=np.append(predictors, kind.indicators(law)),
        slopes=np.append(slopes, solid),
        log_likelihoods=np.append(np.log(marginal), 0),
        bias_unit=_BIAS_UNIT * float(np.tanh(local.slopes.std() / _STRAIGHT)),
    )


def predict(window: Window, summary: Summary, model: Model) -> Prediction:
    """Average over the members of each committee."""
    scores = standardised(summary.predictors[None], model.means, model.deviations)
    outputs = outputs_of(model.slope, scores)[:, 0]
    weights = candidate_weights(outputs, summary.log_likelihoods, summary.kind.with_strokes)
    means, spreads = posterior(weights, summary.slopes)
    slope = float((means + summary.bias_unit * outputs[:, -1]).mean())

    with_slope = with_correction(scores, np.array([slope - window.plain]), spreads.mean()[None])
    error = float(typical_errors(outputs_of(model.error, with_slope).mean(axis=0))[0])
    stratum = stratum_of(window.curve.law)
    stratum = stratum if stratum in model.inflation else ""
    log_odds = float(outputs_of(model.doubt, scores).mean())
    return Prediction(
        slope=slope,
        half_width=model.inflation[stratum] * error,
        log_odds=log_odds,
        threshold=model.thresholds[stratum],
    )


def standardised(predictors: Array, means: Array, deviations: Array) -> Array:
    return np.clip((predictors - means) / deviations, -_FURTHEST_SCORE, _FURTHEST_SCORE)


def candidate_weights(outputs: Array, log_likelihoods: Array, with_strokes: bool) -> Array:
    """Return the posterior over the candidates, for each row of the slope network's outputs.

    A row holds the log prior of each level of each factor, the log of the power to which the
    likelihood is raised, and last the bias correction.
    """
    logits = outputs[:, :-2] @ factor_levels(with_strokes)
    logits += np.exp(outputs[:, -2:-1]) * log_likelihoods
    logits -= logits.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(logits, _LEAST_LOGIT, out=logits), out=logits)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def posterior(weights: Array, slopes: Array) -> tuple[Array, Array]:
    """Return the weighted mean and standard deviation of the slopes, for each row of weights."""
    means = (weights * slopes).sum(axis=1)
    return means, np.sqrt((weights * (slopes - means[:, None]) ** 2).sum(axis=1))


def with_correction(scores: Array, corrections: Array, spreads: Array) -> Array:
    """Return the error network's predictors: the others, the correction and its uncertainty."""
    sizes = np.log(np.column_stack([np.abs(corrections), spreads]) / _ERROR_UNIT + 0.1)
    return np.column_stack([scores, np.arcsinh(corrections / _ERROR_UNIT), sizes]).astype(
        scores.dtype
    )


def typical_errors(outputs: Array) -> Array:
    """Return the mean absolute error that each row of the error network's outputs stands for."""
    return SMALLEST_ERROR + _ERROR_UNIT * np.exp(outputs[:, 0])
