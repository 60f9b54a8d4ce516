"""Open the site that docs/build built, in Chromium, and check that it works with no network.

No page may ask for anything outside the site or be wider than a phone, formulas must be laid out,
and a search must find both a page of the manual and a function. Run it from the checkout's root,
with the tests' Python: python docs/_site/check_site.py
"""

import shutil
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, Route, sync_playwright

SITE = Path(__file__).resolve().parents[2] / "site"
PHONE_WIDTH = 375
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

_FRACTIONS_STACKED = """fractions => fractions.length > 0 && fractions.every(({children}) =>
    children[0].getBoundingClientRect().bottom <= children[1].getBoundingClientRect().top)"""


def faults(page: Page) -> Iterator[str]:
    """Yield whatever is wrong with the site's pages, its formulas and its search."""
    for path in [*sorted(SITE.glob("*.html")), *sorted(SITE.glob("api/simlongevity.f*.html"))]:
        page.goto(path.as_uri())
        if page.evaluate("document.documentElement.scrollWidth") > PHONE_WIDTH:
            yield f"{path.name} is wider than a phone"
        if not page.evaluate("[...document.images].every(image => image.naturalWidth)"):
            yield f"{path.name} has a picture that does not show"

    page.goto((SITE / "model.html").as_uri())
    if not page.locator("mfrac").evaluate_all(_FRACTIONS_STACKED):
        yield "the formulas are not laid out"

    page.goto((SITE / "search.html").as_uri() + "?q=handover")
    for wanted in ("guide.html", "handover_rate.html"):
        page.wait_for_selector(f"#search-results a[href*='{wanted}']")


def main() -> None:
    """Print the faults, and fail if there are any."""
    found = []

    def refuse(route: Route) -> None:
        found.append(f"a page asks for {route.request.url}")
        route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": PHONE_WIDTH, "height": 800})
        page.route(lambda address: address.startswith("http"), refuse)
        found += list(faults(page))
    if found:
        raise SystemExit("\n".join(found))
    print("The site works offline.")


if __name__ == "__main__":
    main()
