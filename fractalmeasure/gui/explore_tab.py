"""The Explore tab: the local dimension and each object's own, as layers."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Image, Labels
from qtpy.QtWidgets import QSpinBox, QVBoxLayout, QWidget

import fractalmeasure as fm
from fractalmeasure.gui import layers, widgets
from fractalmeasure.gui.background import LatestOnly
from fractalmeasure.gui.session import MASK, Session

MAP, OBJECTS, OBJECT_DIMENSIONS = "local dimension", "objects", "dimension of each object"

_WINDOWS = (16, 1024)
# On a narrower colour scale, the scatter within one fractal would look like structure.
_LEAST_COLOUR_RANGE = 0.5


class ExploreTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.worker = LatestOnly(self)
        self.window_side = QSpinBox()
        self.window_side.setRange(*_WINDOWS)
        self.window_side.setValue(inspect.signature(fm.dimension_map).parameters["window"].default)
        self.window_side.setPrefix("window ")
        self.window_side.setSuffix(" px")
        self.map = widgets.button("Map the local dimension", self._map)
        self.objects = widgets.button("Measure each object", self._objects)
        self.status = widgets.text_label()
        self.worker.failed.connect(self.status.setText)
        layout = QVBoxLayout(self)
        for widget in (
            widgets.text_label(
                "Where is the object denser or sparser? The map suits comparing places."
            ),
            widgets.row(self.map, self.window_side),
            widgets.text_label(
                "Each separate piece gets its own row. Point at one, with the layer selected, to "
                "read it in the status bar."
            ),
            self.objects,
            self.status,
        ):
            layout.addWidget(widget)
        layout.addStretch()

    def _map(self) -> None:
        # The map has methods and sizes of its own.
        unused = ("method", "fit", "min_size", "max_size")
        self._analyse(fm.dimension_map, self._show_map, unused, window=self.window_side.value())

    def _objects(self) -> None:
        self._analyse(fm.measure_objects, self._show_objects, ())

    def _analyse(
        self,
        function: Callable[..., Any],
        show: Callable[[Any], None],
        unused: tuple[str, ...],
        **own: Any,
    ) -> None:
        request = self._session.request
        if request is None:
            self.status.setText("First get a mask in the Measure tab.")
            return

        def analyse() -> Any:
            joined = (
                {"": np.logical_or.reduce([*request.regions.values()])} if request.regions else {}
            )
            ((source, options),) = replace(request, regions=joined).calls().values()
            return function(
                source, **{name: options[name] for name in options.keys() - {*unused}}, **own
            )

        def show_if_current(result: Any) -> None:
            if self._session.request is not request:
                self.status.setText("The settings changed meanwhile; press the button again.")
                return
            self._session.own.remove(MAP, OBJECTS, OBJECT_DIMENSIONS)
            show(result)
            if (mask := self._session.own.get(MASK)) is not None:
                mask.visible = False

        self.status.setText("Working…")
        self.worker.submit(analyse, show_if_current)

    def _show_map(self, found: fm.DimensionMap) -> None:
        self._show_dimensions(MAP, found.values, found.low, found.high)
        self._report(
            found,
            f"Mean {found.mean:.3f}; the middle 90% lie from {found.low:.3f} to {found.high:.3f}.",
        )

    def _show_objects(self, found: fm.Objects) -> None:
        assert self._session.layer is not None
        table = found.to_frame()[
            ["pixels", "slope", "dimension", "ci_low", "ci_high", "verdict"]
        ].round(3)
        table["index"] = np.arange(1, len(table) + 1)
        fitted = found.dimension[~np.isnan(found.dimension)]
        if fitted.size:
            dimensions = np.append(np.nan, found.dimension).astype(np.float32)[found.labels]
            self._show_dimensions(OBJECT_DIMENSIONS, dimensions, fitted.min(), fitted.max())
        place = layers.placement(self._session.layer, found.labels.ndim)
        layer = self._session.own.show(OBJECTS, Labels, found.labels, place, features=table)
        layer.contour = 1 if fitted.size else 0
        self._session.viewer.layers.selection.active = layer
        self._report(found, f"{len(table):,} objects, of which {fitted.size:,} have a dimension.")

    def _show_dimensions(self, role: str, values: np.ndarray, low: float, high: float) -> None:
        assert self._session.layer is not None
        room = max(_LEAST_COLOUR_RANGE - (high - low), 0) / 2
        place, limits = (
            layers.placement(self._session.layer, values.ndim),
            (low - room, high + room),
        )
        layer = self._session.own.show(
            role, Image, values, place, colormap="viridis", opacity=0.8, contrast_limits=limits
        )
        layer.colorbar.visible = True

    def _report(self, found: Any, summary: str) -> None:
        self.status.setText("\n".join([summary, *(f"⚠ {warning}" for warning in found.warnings)]))
