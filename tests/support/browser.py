"""Pages in headless Chromium, for the tests under reports/."""

import shutil
from dataclasses import dataclass, field

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)


def launch(playwright):
    """The installed Chromium, which can look up no host. None if there is none."""
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    return path and playwright.chromium.launch(executable_path=path, args=_FLAGS)


@dataclass
class Visit:
    """An open file. `page` is Playwright's.

    Attributes:
        errors: Console errors, uncaught exceptions and dialogs.
        requests: Everything that the page asked for, but for itself and its own data.
    """

    page: object
    errors: list = field(default_factory=list)
    requests: list = field(default_factory=list)

    @classmethod
    def of(cls, browser, path, width=1280, height=900, scale=1):
        size, address = {"width": width, "height": height}, path.resolve().as_uri()
        page = browser.new_page(viewport=size, device_scale_factor=scale, offline=True)
        visit = cls(page)

        def on_console(message):
            if message.type == "error":
                visit.errors.append(message.text)

        def on_dialog(dialog):
            visit.errors.append(f"a dialog: {dialog.message}")
            dialog.dismiss()

        def on_request(request):
            if request.url != address and not request.url.startswith(("data:", "blob:")):
                visit.requests.append(request.url)

        page.on("console", on_console)
        page.on("pageerror", lambda error: visit.errors.append(error.stack or str(error)))
        page.on("dialog", on_dialog)
        page.on("request", on_request)
        page.goto(address)
        return visit


# Playwright keeps an event loop running in this thread, so it must not outlive the module.
@pytest.fixture(scope="module")
def chromium():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with api.sync_playwright() as playwright:
        browser = launch(playwright)
        if browser is None:
            pytest.skip("there is no Chromium on PATH")
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """`visit(path)` gives Playwright's page. Any error or request then fails the test."""
    visits = []

    def open_page(path, **window):
        visits.append(Visit.of(chromium, path, **window))
        return visits[-1].page

    yield open_page
    for one in visits:
        one.page.evaluate("new Promise(requestAnimationFrame)")  # lets late events arrive
        one.page.close()
    assert [error for one in visits for error in one.errors] == []
    assert [request for one in visits for request in one.requests] == []
