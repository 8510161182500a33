"""A trained pixel classifier, and its file: plain arrays and JSON in a NumPy archive."""

import hashlib
import json
import math
import os
import zipfile
import zlib
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fractalmeasure.core.aliases import FilePath, Floats
from fractalmeasure.core.errors import OptionError
from fractalmeasure.core.notice import Notice, codes_of
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.outputs import check_ending, check_output, replacing
from fractalmeasure.core.picture import Pixels
from fractalmeasure.segmentation.classifier.held_out import HeldOut, plot_held_out, summarise

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = "fractalmeasure pixel classifier"
# Raise this whenever a feature changes, since old weights would then give wrong masks.
FORMAT_VERSION = 1
TRAIT_COUNT = 4
_LARGEST_BYTES = 2**25
_CHANNELS = ("grey", "red", "green", "blue", "saturation")
_SETTINGS = ("axes", "is_colour", "channel", "side", "zoom", "in_field", "offset", "least_mass")
_REMEDY = "give a file saved by `fractalmeasure train`"


class Layer(NamedTuple):
    weights: Pixels
    biases: Pixels


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PixelClassifier:
    """What `train` learnt. Give it, or the path of its file, as `model` to any measurement.

    Attributes
    ----------
    fingerprint : str
        Sixteen hexadecimal digits that change with anything that could change a mask.
    source : str
        The path that it was loaded from, or ``"in memory"``.
    dice : float or None
        The mean overlap with the examples' marks, each time by a model that had not seen them.
    dimension_error : float or None
        The mean size of the error in the plain box slope on those examples; None for scribbles.
    warnings : tuple of Notice
        Doubts about the examples and about what was learnt from them.

    Examples
    --------
    >>> from fractalmeasure import PixelClassifier
    >>> model = PixelClassifier.load("roots.npz")  # doctest: +SKIP
    >>> model.to_frame()[["example", "dice", "dimension_error"]]  # doctest: +SKIP
    """

    layers: tuple[Layer, ...]
    traits: Floats
    axes: int
    is_colour: bool
    channel: str
    side: str
    zoom: float
    in_field: bool
    offset: float
    least_mass: float
    examples: int
    seed: int
    held_out: tuple[HeldOut, ...] = ()
    warnings: tuple[Notice, ...] = ()
    source: str = "in memory"

    def __repr__(self) -> str:
        return f"<PixelClassifier {self.fingerprint}: {self._origin}>"

    def __str__(self) -> str:
        headline = f"Pixel classifier {self.fingerprint}, {self._origin}"
        doubts = (f"warning: {each}" for each in self.warnings)
        return "\n".join([headline, *summarise(self.held_out), *doubts])

    @property
    def _origin(self) -> str:
        kind = "volume" if self.axes == 3 else "image"
        return f"from {self.examples} {kind}{'s' * (self.examples != 1)}"

    @property
    def name(self) -> str:
        """The file's name, or for a model that has none its fingerprint."""
        return self.fingerprint if self.source == "in memory" else Path(self.source).name

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(json.dumps([FORMAT_VERSION, self._settings()]).encode())
        for layer in self.layers:
            for array in layer:
                digest.update(array.astype("<f4").tobytes())
        return digest.hexdigest()[:16]

    @property
    def dice(self) -> float | None:
        return _mean([each.dice for each in self.held_out])

    @property
    def dimension_error(self) -> float | None:
        errors = (each.dimension_error for each in self.held_out)
        return _mean([abs(error) for error in errors if error is not None])

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The codes of the warnings, which stay the same when their wording changes."""
        return codes_of(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``train --json`` prints: the figures, without the weights."""
        return {
            "fingerprint": self.fingerprint,
            "examples": self.examples,
            "seed": self.seed,
            "dice": self.dice,
            "dimension_error": self.dimension_error,
            "held_out": [each.to_dict() for each in self.held_out],
            "warnings": list(map(str, self.warnings)),
            "warning_codes": list(self.warning_codes),
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each example that was left out and then tried."""
        import pandas as pd

        return pd.DataFrame([each.to_dict() for each in self.held_out], columns=HeldOut.COLUMNS)

    def plot(self) -> "Figure":
        """Return a chart of the overlap and of the two dimensions, for each example left out."""
        return plot_held_out(self.held_out, self.fingerprint)

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Write the model to a file that ends in .npz. It holds no pixel of the examples."""
        check_ending("model", path)
        path = check_output(path, overwrite=overwrite)
        about = {
            **self._settings(),
            "examples": self.examples,
            "seed": self.seed,
            "fingerprint": self.fingerprint,
            "held_out": [asdict(each) for each in self.held_out],
            "warnings": [(each.code, str(each)) for each in self.warnings],
        }
        arrays: dict[str, Any] = {
            "format": np.array(FORMAT),
            "version": np.array(FORMAT_VERSION),
            "about": np.array(json.dumps(about)),
            "traits": self.traits,
        }
        for number, layer in enumerate(self.layers):
            arrays |= {f"weights_{number}": layer.weights, f"biases_{number}": layer.biases}
        with replacing(path) as draft, draft.open("wb") as file:
            np.savez(file, **arrays)

    @classmethod
    def load(cls, path: FilePath) -> "PixelClassifier":
        """Read a saved model. Nothing in the file is run, so one from elsewhere is safe to open."""
        name = os.fspath(path)
        arrays = _read_archive(name)
        try:
            if (version := int(arrays["version"])) != FORMAT_VERSION:
                remedy = "upgrade fractalmeasure" if version > FORMAT_VERSION else "train it again"
                raise OptionError(
                    f"this model has format {version}, and this release reads format "
                    f"{FORMAT_VERSION}; {remedy}",
                    file=name,
                )
            model = cls._from_arrays(arrays)
        except OptionError:
            raise
        except (KeyError, TypeError, ValueError, IndexError) as error:
            raise OptionError("the model is damaged; train it again", file=name) from error
        return replace(model, source=name)

    @classmethod
    def _from_arrays(cls, arrays: dict[str, Pixels]) -> "PixelClassifier":
        about = json.loads(str(arrays["about"]))
        count = sum(name.startswith("weights_") for name in arrays)
        model = cls(
            layers=tuple(
                Layer(*(arrays[f"{kind}_{number}"].astype("f4") for kind in Layer._fields))
                for number in range(count)
            ),
            traits=arrays["traits"].astype(float).reshape(-1, TRAIT_COUNT),
            **{name: about[name] for name in (*_SETTINGS, "examples", "seed")},
            held_out=tuple(HeldOut(**each) for each in about["held_out"]),
            warnings=tuple(Notice(*each) for each in about["warnings"]),
        )
        if model.fingerprint != about["fingerprint"] or not model._is_whole():
            raise ValueError("the arrays are not those that were saved")
        return model

    def _is_whole(self) -> bool:
        widths = [len(layer.weights) for layer in self.layers] + [1]
        return (
            all(
                layer.weights.shape == (inputs, outputs)
                and layer.biases.shape == (outputs,)
                and all(np.isfinite(array).all() for array in layer)
                for layer, inputs, outputs in zip(self.layers, widths, widths[1:], strict=False)
            )
            and len(self.layers) > 0
            and len(self.traits) > 0
            and self.axes in (2, 3)
            and self.channel in _CHANNELS
            and self.side in ("dark", "light")
            and 0 < self.zoom <= 1
            and math.isfinite(self.offset + self.least_mass)
        )

    def _settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _SETTINGS}


def as_classifier(model: object) -> PixelClassifier:
    """Return the model that --model names, or the one given."""
    if isinstance(model, PixelClassifier):
        return model
    if not isinstance(model, str | os.PathLike):
        raise OptionError(
            f"{spell('model')} must be a path or what train returns; got {type(model).__name__}"
        )
    return PixelClassifier.load(model)


def _read_archive(name: str) -> dict[str, Pixels]:
    try:
        with zipfile.ZipFile(name) as archive:
            if "format.npy" not in archive.namelist():
                raise zipfile.BadZipFile
            if sum(member.file_size for member in archive.infolist()) > _LARGEST_BYTES:
                raise zipfile.BadZipFile
        with np.load(name, allow_pickle=False) as stored:
            arrays = dict(stored)
        if str(arrays["format"]) != FORMAT:
            raise zipfile.BadZipFile
    except FileNotFoundError as error:
        raise OptionError(f"no such model; {_REMEDY}", file=name) from error
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise OptionError(f"cannot be read ({cause}); {_REMEDY}", file=name) from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        EOFError,
        MemoryError,
        RuntimeError,
    ) as error:
        raise OptionError(f"not a model, or a damaged one; {_REMEDY}", file=name) from error
    return arrays


def _mean(numbers: list[float]) -> float | None:
    return round(sum(numbers) / len(numbers), 4) if numbers else None
