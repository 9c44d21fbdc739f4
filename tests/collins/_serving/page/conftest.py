"""A real browser."""

import shutil
from urllib.parse import urlencode

import pytest

from browsing import (
    TELESCOPE,
    settled,
)
from live_server import client_module, lacking

QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
).split()


@pytest.fixture(scope="module")
def browser():
    driver = client_module("playwright.sync_api")
    program = shutil.which("chromium") or lacking("chromium")
    with driver.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser, server):
    """Opens the page. Afterwards no script has failed, and nothing was asked of another server."""
    contexts, faults, asked = [], [], []

    def visit(text=TELESCOPE, url=None, options=None, context=None, **saved):
        contexts.append(context := context or browser.new_context(**options or {}))
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: asked.append(request.url))
        page.goto(url or f"{server.url}/#{urlencode({'text': text, **saved})}")
        return settled(page)

    yield visit
    for context in contexts:
        context.close()
    assert not faults
    assert all(url.startswith((f"{server.url}/", "blob:")) for url in asked)
