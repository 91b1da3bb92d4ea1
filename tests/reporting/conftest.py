from html.parser import HTMLParser

import pytest


class Page(HTMLParser):
    """Each part's text, and the page's tags and table rows."""

    def __init__(self, path):
        super().__init__()
        self.path, self.tags, self.rows, self.parts, self.cell = path, [], [], [""], False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.parts += [""] * (tag == "section")
        self.rows += [[]] * (tag == "tr")
        if tag in ("td", "th"):
            self.cell, self.rows[-1] = True, [*self.rows[-1], ""]

    def handle_endtag(self, tag):
        self.cell &= tag not in ("td", "th")

    def handle_data(self, text):
        self.parts[-1] += text
        if self.cell:
            self.rows[-1][-1] += text

    def row(self, first):
        return next(row for row in self.rows if row[0] == first)


@pytest.fixture(scope="session")
def read_page():
    return Page
