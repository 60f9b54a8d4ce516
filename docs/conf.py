"""Settings of the manual's site, which docs/build builds."""

import sys
from pathlib import Path

import simlongevity

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "simlongevity"
release = simlongevity.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "api_links",
    "mathml",
]
exclude_patterns = ["_site"]
templates_path = ["_site/templates"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

# The API pages are those of each module's __all__.
autosummary_ignore_module_all = False
autosummary_filename_map = {
    # Some file systems cannot tell a function from the class of its result, such as Forecast.
    f"simlongevity.{name}": f"simlongevity.{name}-class"
    for name in simlongevity.__all__
    if name != name.lower() and name.lower() in simlongevity.__all__
}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
default_role = "py:obj"
napoleon_use_ivar = True
napoleon_use_param = False

html_theme = "furo"
html_title = f"simlongevity {release}"
html_math_renderer = "mathml"
html_static_path = ["_site/site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
