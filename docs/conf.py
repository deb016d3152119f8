"""The manual as a site: `sphinx-build -W docs build/site`."""

import sys
from pathlib import Path

import gpkg

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project, release = "gpkg", gpkg.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "pages", "reference"]

html_theme = "furo"
html_title = f"gpkg {release}"
html_show_copyright = False

myst_heading_anchors = 3
myst_enable_extensions = ["html_image"]
# The tests run the notebook, and compare what it prints with its stored output.
nb_execution_mode = "off"

# In docstrings, as in Markdown, one backtick marks code.
default_role = "literal"
napoleon_use_ivar = True
napoleon_attr_annotations = False
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}
