"""What holds for every kind of result: its report, its panels, and its look in a notebook."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

NAMED = {"simulation", "slope", "sweep", "vanes", "triaxial", "soil", "alpha", "comparison"}
"""The kinds whose report quotes the user's text."""
DRAWN = {"slope", "triaxial", "soil", "comparison"}
"""The kinds whose figures do."""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.sources, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def saved(outcome, tmp_path_factory):
    return outcome.save(tmp_path_factory.mktemp("saved"), figure_format="svg")


def test_the_report_needs_no_other_file_and_keeps_users_text_as_text(kind, saved, users_text):
    page = Page((saved / "report.html").read_text("utf-8"))
    assert "img" in page.tags
    assert all(source.startswith("data:") for source in page.sources)
    assert not {"b", "script", "iframe"} & set(page.tags)
    assert re.search(r"Written by femvane \d", page.text)
    assert kind not in NAMED or users_text in page.text


def test_every_figure_is_saved_as_svg_whose_text_stays_text(kind, saved, users_text):
    vectors = sorted(saved.glob("*.svg"))
    assert [path.stem for path in vectors] == sorted(path.stem for path in saved.glob("*.png"))
    labels = " ".join(" ".join(ElementTree.parse(path).getroot().itertext()) for path in vectors)
    assert kind not in DRAWN or users_text in labels


def test_a_notebook_shows_a_short_table_and_a_figure(outcome):
    page = Page(outcome._repr_html_())
    assert {"table", "img"} <= set(page.tags) and "b" not in page.tags
    assert page.tags.count("tr") <= 25 and len(page.text) < 2500
    assert len(repr(outcome)) < 250 and " at 0x" not in repr(outcome)


def test_each_panel_draws_on_the_users_axes_and_no_others(kind, outcome):
    assert outcome.panels() or kind == "verification"
    for name, panel in outcome.panels().items():
        figure = Figure()
        axes = figure.add_subplot()
        assert outcome.plot(name, ax=axes) is axes
        assert figure.axes == [axes] and axes.has_data()
        assert (axes.get_xlabel(), axes.get_ylabel()) == (panel.x_label, panel.y_label)
