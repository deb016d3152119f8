"""Make a site of pages that are written as plain Markdown.

The README becomes the front page, and the order in which its tables link to the pages is the menu.
"""

import re
from pathlib import Path

DOCS = Path(__file__).parents[1]
README = DOCS.parent / "README.md"
# The target of a link or of an image, unless it is an address or a place on the same page.
RELATIVE_TARGET = re.compile(r'(?:(?<=\]\()|(?<=src="))(?!\w+:|#)[^)"\s]+')


def front_page(pages):
    """The README as seen from docs/, with a menu of all the pages."""
    text = README.read_text("utf-8")
    listed = re.findall(r"^\| \[[^]]+\]\(docs/([\w-]+)\.\w+\)", text, re.MULTILINE)
    menu = "\n".join(dict.fromkeys([*listed, *sorted(pages - {"index"})]))
    text = RELATIVE_TARGET.sub(lambda target: f"../{target[0]}".removeprefix("../docs/"), text)
    return f"{text}\n```{{toctree}}\n:hidden:\n\n{menu}\n```\n"


def adapt(app, page, source):
    if page == "index":
        app.env.note_dependency(README)
        source[0] = front_page(app.env.found_docs)
    source[0] = source[0].replace("](../README.md", "](index.md")
    # Markdown outside docs/ is no page of the site, so it is offered as a file.
    source[0] = re.sub(r"\]\((\.\./[^)#]+\.md)[^)]*\)", r"](path:\1)", source[0])


def setup(app):
    app.connect("source-read", adapt)
    # A new page changes the menu, although the front page's own file stays the same.
    app.connect("env-get-outdated", lambda app, env, added, *_: ["index"] if added else [])
