"""What the manual promises of the code."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import fractalmeasure
from fractalmeasure.core.warning_codes import WARNING_CODES
from scripts import reference, stubs

DOCS = Path(__file__).parent.parent / "docs"


def test_the_reference_is_up_to_date():
    assert reference.PAGE.read_text("utf-8") == reference.page()


def test_the_table_of_warnings_lists_each_code_that_is_raised_and_no_other():
    sources = Path(fractalmeasure.__file__).parent.rglob("*.py")
    raised = {
        code.value
        for path in sources
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call) and len(call.args) == 2
        if ast.unparse(call.func).rpartition(".")[2] in ("Notice", "with_warning", "warn")
        if isinstance(code := call.args[0], ast.Constant)
    }
    assert sorted(raised) == sorted(code for stage in WARNING_CODES.values() for code in stage)


@pytest.mark.parametrize("module", stubs.MODULES)
def test_the_stubs_are_up_to_date(module):
    def signatures(text):
        nodes = [*ast.walk(ast.parse(text))]
        words = {node.value for node in nodes if isinstance(node, ast.Constant)}
        return words, sorted(node.arg for node in nodes if isinstance(node, ast.arg))

    written = stubs.path_of(module).read_text("utf-8")
    assert signatures(written) == signatures(stubs.stub_of(module))
    assert all(re.search(rf"(as|def) {name}\b", written) for name in module.__all__)


def public_functions(module):
    for name in module.__all__:
        item = getattr(module, name)
        if inspect.ismodule(item):
            yield from public_functions(item)
        elif inspect.isfunction(item):
            yield item


def test_every_public_function_has_an_example():
    functions = list(public_functions(fractalmeasure))
    assert len(functions) > 50
    assert [each.__name__ for each in functions if ">>>" not in each.__doc__] == []


@pytest.mark.parametrize("name", fractalmeasure.__all__)
def test_the_page_on_the_library_names_everything_public(name):
    assert re.search(rf"`{name}\b", (DOCS / "library.md").read_text("utf-8"))
