"""What a person does at the panel."""

import json
import shlex
from pathlib import Path

import numpy as np
from PIL import Image


class User:
    def __init__(self, viewer, panel, qtbot, monkeypatch, cli):
        self.viewer, self.panel, self.qtbot, self.cli = viewer, panel, qtbot, cli
        self.tab, self.fields = panel.measure, panel.measure.controls.fields
        self._monkeypatch = monkeypatch
        self.answer("ask_folder", Path.cwd())

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.panel.is_busy, timeout=120_000)

    def answer(self, dialog, path):
        self._monkeypatch.setattr(
            f"fractalmeasure.gui.widgets.{dialog}", lambda *_, **__: Path(path)
        )

    def open(self, pixels, name="image.png"):
        Image.fromarray(pixels).save(name)
        (layer,) = self.viewer.open(Path(name).absolute(), plugin="napari")
        self.wait()
        return layer

    def click(self, button):
        assert button.isEnabled()
        button.click()
        self.wait()

    def choose(self, **words):
        for name, word in words.items():
            assert self.fields[name].findText(word) >= 0
            self.fields[name].setCurrentText(word)
        self.wait()

    def type(self, field, text):
        field.clear()
        self.qtbot.keyClicks(field, text)
        field.editingFinished.emit()
        self.wait()

    def drag_on_chart(self, start, end):
        """Press at one size and release at another."""
        from qtpy.QtCore import QPoint, Qt

        chart = self.tab.chart
        chart.draw()
        places = []
        for size in (start, end):
            x, y = chart.slopes.transData.transform((size, np.mean(chart.slopes.get_ylim())))
            ratio = chart.device_pixel_ratio
            places.append(QPoint(round(x / ratio), round(chart.height() - y / ratio)))
        self.qtbot.mousePress(chart, Qt.MouseButton.LeftButton, pos=places[0])
        self.qtbot.mouseRelease(chart, Qt.MouseButton.LeftButton, pos=places[1])
        self.wait()

    @property
    def mask(self):
        return self.viewer.layers["mask"].data != 0

    def copied(self, button):
        from qtpy.QtWidgets import QApplication

        self.click(button)
        return [shlex.split(line)[1:] for line in QApplication.clipboard().text().splitlines()]

    def check_against_the_command(self):
        """Run the copied commands; assert that they give what the panel shows, and return that."""
        rows = [
            json.loads(self.cli(*words, "--json").stdout) for words in self.copied(self.tab.copy)
        ]
        results = list(self.panel.session.results.values())
        for number, (row, result) in enumerate(zip(rows, results, strict=True)):
            for key in ("dimension", "ci_low", "ci_high", "verdict", "object_pixels", "pixel_size"):
                assert row[key] == result.to_dict()[key]
            for column, key in enumerate(("slope", "dimension"), start=1):
                expected = "" if row[key] is None else f"{row[key]:.3f}"
                assert self.tab.table.item(number, column).text() == expected
        shown = rows[self.tab.table.currentRow()]
        leading = ("slope",) if shown["dimension"] is None else ("dimension", "ci_low", "ci_high")
        for key in leading:
            assert f"{shown[key]:.3f}" in self.tab.headline.text()
        return rows
