import compileall
import gc
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare each child process the compiling, and each collection the objects of all imports."""
    for package in ("linquery", "parametric", "proximity", "blockopt"):
        compileall.compile_dir(Path(__file__).resolve().parents[1] / package, quiet=2)
    gc.freeze()
    gc.set_threshold(20_000)


def public_models(name):
    """A folder of public models beside the checkout; tests that need it skip without it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / name
    if not folder.is_dir():
        pytest.skip(f"the public models are not in ../shared/{name}")
    return folder


@pytest.fixture(scope="session")
def instances():
    return public_models("instances")


@pytest.fixture(scope="session")
def real_files():
    return public_models("real")


FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium. Playwright's event loop ends with the module, away from other tests."""
    playwright = pytest.importorskip("playwright.sync_api")
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    path = next(found, None) or pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page(viewport={"width": 1280, "height": 1400})


@pytest.fixture
def show(tab, tmp_path):
    """Opens a tree's page, or any HTML, which must log nothing and request no other file."""
    file, trouble = tmp_path / "tree.html", []
    listeners = {
        "pageerror": lambda error: trouble.append(error),
        "console": lambda message: trouble.append(message.text),
        "request": lambda request: request.url == file.as_uri() or trouble.append(request.url),
    }

    def open_page(page):
        file.write_text(page if isinstance(page, str) else page.export("html"), encoding="utf-8")
        tab.goto(file.as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not trouble
