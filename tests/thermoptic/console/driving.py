"""A console in a process of its own, and a browser that keeps to itself."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

PATIENCE_S = 120
LAPTOP = {"width": 1366, "height": 768}
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def expect(locator):
    """Playwright's. It is slow to load, and only the slow tests need it."""
    from playwright import sync_api

    return sync_api.expect(locator)


def find_browser():
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def console(*options):
    """The process, and the address that it prints."""
    command = [sys.executable, "-m", "thermoptic", "console", "--no-browser", *map(str, options)]
    with (
        ThreadPoolExecutor() as reader,
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process,
    ):
        try:
            first_line = reader.submit(process.stdout.readline).result(PATIENCE_S)
            assert "http://127.0.0.1:" in first_line
            yield process, first_line.split()[-1]
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE_S)
            finally:
                process.kill()
