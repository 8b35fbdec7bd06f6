"""Opens reports in headless Chromium, and leaves screenshots in the directory that it is given.

It needs `recurra` and `chromium` on the PATH.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

MARKUP = "</script></pre></style><img src=x onerror=alert(1)><b id=injected>&amp;"
MARKUP_NAME = "<i id=injected onclick='x'>\"&lt;.ml"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def report(source: Path, directory: Path) -> Path:
    page = directory / "report.html"
    subprocess.run(["recurra", "analyze", source, "--html", page], check=True, stdout=subprocess.DEVNULL)
    return page


def visit(browser: Browser, path: Path, faults: list[str]) -> Page:
    page = browser.new_page(viewport={"width": 1000, "height": 800})
    page.on("console", lambda message: faults.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: faults.append(f"error: {error}"))
    page.on("dialog", lambda dialog: faults.append(f"dialog: {dialog.message}"))
    page.on("request", lambda request: request.url.startswith((path.as_uri(), "data:")) or faults.append(f"load: {request.url}"))
    page.goto(path.as_uri())
    dangling = page.evaluate("[...document.links].map(a => a.getAttribute('href')).filter(h => !document.getElementById(h.slice(1)))")
    assert dangling == [], dangling
    return page


def check_merge_sort(page: Page, screenshots: Path) -> None:
    sort = page.locator("section.function").last
    for part in ["pre.source .keyword", ".bound math", "svg.plot circle", "svg.tree rect", "ol.induction"]:
        assert sort.locator(part).first.is_visible(), part
    assert sort.locator("details").count() >= 4 and not sort.locator("details pre").first.is_visible()
    sort.locator("a.term", has_text="T").first.click()
    target = page.locator(":target")
    assert target.inner_text().strip("()").startswith("sort ("), target.inner_text()
    page.screenshot(path=screenshots / "desktop.png", full_page=True)
    page.emulate_media(media="print")
    page.screenshot(path=screenshots / "print.png", full_page=True)
    page.emulate_media(media="screen", color_scheme="dark")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375, "the page scrolls sideways on a phone"
    page.screenshot(path=screenshots / "phone-dark.png", full_page=True)


def check_markup(page: Page) -> None:
    assert page.locator("#injected, script, img").count() == 0
    assert page.locator("pre.source").first.inner_text().count(MARKUP) == 2
    assert MARKUP_NAME in page.locator("h1").inner_text() and MARKUP_NAME in page.title()


def main(screenshots: Path) -> None:
    screenshots.mkdir(parents=True, exist_ok=True)
    faults: list[str] = []
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        directory = Path(name)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        check_merge_sort(visit(browser, report(Path("fixtures/mergesort.pcf"), directory), faults), screenshots)
        source = directory / MARKUP_NAME
        source.write_text(f'let rec tag xs = (* {MARKUP} *)\n  match xs with [] -> "{MARKUP}" | _ :: rest -> tag rest\n')
        check_markup(visit(browser, report(source, directory), faults))
        browser.close()
    assert faults == [], faults
    print("the reports open cleanly in Chromium")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
