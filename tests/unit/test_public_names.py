"""The public names, flags, routes and JSON keys are those that were promised."""

import importlib

from support.cases import DATA, ROOT
from support.surface import PACKAGES, surface

PROMISED = set((DATA / "public_names.txt").read_text().splitlines())


def test_nothing_promised_is_gone():
    assert PROMISED - surface() == set()


def test_nothing_becomes_public_by_accident():
    assert surface() - PROMISED == set(), "if it is meant, add it to public_names.txt"


def test_the_docs_list_every_python_name():
    page = (ROOT / "docs" / "python.md").read_text()
    for package in PACKAGES:
        for name in importlib.import_module(f"fuzzyfreight.{package}").__all__:
            assert f"`{name}" in page
