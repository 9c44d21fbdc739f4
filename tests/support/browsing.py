"""Driving the page in a browser, and reading what it shows."""

TELESCOPE = "I saw the man with the telescope on the hill."


DRAWING = ".card > .drawing"


def settled(page):
    page.wait_for_selector("#cards[aria-busy=false]", state="attached")
    return page


def trees(page):
    """What is drawn, in brackets."""
    images = settled(page).locator(f"{DRAWING} svg").all()
    return [image.get_attribute("aria-label") for image in images]


def marked(page, selector):
    """The start, end and label of each such node."""
    label = "node.querySelector('text').firstChild.data"
    describe = f"all => all.map(node => [+node.dataset.start, +node.dataset.end, {label}])"
    return [tuple(each) for each in settled(page).locator(selector).evaluate_all(describe)]


def word(page, position):
    return page.locator(".words button").nth(position)


def require(page, first, last, label=""):
    word(page, first).click()
    word(page, last).click()
    page.locator("form:visible .label").select_option(label)
    page.get_by_role("button", name="Require", exact=True).click()
    return settled(page)


def select_phrase(page, start, end):
    page.locator(f"{DRAWING} .phrase[data-start='{start}'][data-end='{end}']").last.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()
    return settled(page)


def saved(page, form=None):
    if form:
        page.get_by_label("Format").select_option(label=form)
    with page.expect_download() as download:
        page.get_by_text("Save all").click()
    return download.value.path().read_bytes()


def link_of(page):
    return copied(page, page.get_by_text("Copy link"))


def copied(page, button):
    page.evaluate("document.getElementById('notice').textContent = ''")
    button.click()
    page.get_by_text("Copied").wait_for()
    return page.evaluate("navigator.clipboard.readText()")
