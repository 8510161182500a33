"""Builds the manual as a site: ``sphinx-build -W -c docs . site``."""

import re
import shutil
from pathlib import Path
from typing import Any

import fractalmeasure

project = "fractalmeasure"
release = fractalmeasure.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.extlinks"]
extlinks = {
    "doi": ("https://doi.org/%s", "doi:%s"),
    "arxiv": ("https://arxiv.org/abs/%s", "arXiv:%s"),
}
# The README is the front page, and the manual links to the studies.
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "reports/**.md", "sample_images/**.md"]
default_role = "literal"
myst_heading_anchors = 3
napoleon_use_ivar = True
napoleon_use_rtype = False
autodoc_member_order = "bysource"
python_maximum_signature_line_length = 88
html_theme = "furo"
html_show_copyright = False
html_title = f"fractalmeasure {release}"
_PUBLIC_MODULES = (
    project,
    *(f"{project}.{name}" for name in ("generators", "theory", "percolation")),
)


def _add_api(app: Any, name: str, source: list[str]) -> None:
    """Follow the page on the library with the docstrings, which only the site can show."""
    if name == "docs/library":
        for module in _PUBLIC_MODULES:
            directive = f".. automodule:: {module}\n   :members:\n   :imported-members:"
            source[0] += f"\n## API of {module}\n\n```{{eval-rst}}\n{directive}\n```\n"


def _add_navigation(app: Any, name: str, source: list[str]) -> None:
    """Make the side bar from the README's table of pages, so that a page left out of it fails."""
    if name == root_doc:
        for caption, links in re.findall(r"(?m)^\| ([^|]+) \| (\[.*\]\(docs/.*) \|$", source[0]):
            pages = "\n".join(re.findall(r"\]\((docs/[\w-]+)\.md\)", links))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"
    elif not name.startswith("docs/"):
        source[0] = f"---\norphan: true\n---\n{source[0]}"


def _write_index(app: Any, failure: Exception | None) -> None:
    if failure is None and app.builder.format == "html":
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", _add_api)
    app.connect("source-read", _add_navigation)
    app.connect("build-finished", _write_index)
