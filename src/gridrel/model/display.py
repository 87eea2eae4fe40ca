"""Lets a class of any layer show itself in a notebook, without importing the layer that draws it."""

import importlib


def notebook_html(shown: object) -> str:
    """Assign it to a class's `_repr_html_`."""
    html: str = importlib.import_module("gridrel.report.page.notebook").display(shown)
    return html
