"""The page, in a real browser."""

import shutil
from itertools import pairwise
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest

from collins._writing.outputs import format_result
from live_server import client_module, lacking

QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
).split()
TELESCOPE = "I saw the man with the telescope on the hill."
LONG = (
    "When the committee that had been appointed by the governor finally met in the old library on "
    "Tuesday, its members, who had not seen the report before, argued for hours about whether the "
    "bridge over the river should be repaired with money from the state or replaced by a tunnel "
    "that nobody in the town had ever asked for or wanted."
)
DRAWING = ".card > .drawing"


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

    def visit(text=TELESCOPE, url=None, options=None, **saved):
        contexts.append(context := browser.new_context(**options or {}))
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
    page.locator("form:visible select").select_option(label)
    page.get_by_role("button", name="Require", exact=True).click()
    return settled(page)


def copied(page, button):
    page.evaluate("document.getElementById('notice').textContent = ''")
    button.click()
    page.get_by_text("Copied").wait_for()
    return page.evaluate("navigator.clipboard.readText()")


def test_trees_follow_the_typing(visit, english):
    page = visit("")
    assert trees(page) == []
    page.keyboard.type("She left. The dogs")
    assert len(trees(page)) == 2
    page.keyboard.type(" barked.")
    assert trees(page) == [*map(str, english.parse_text("She left. The dogs barked."))]
    page.get_by_label("Function tags").check()
    assert "(NP-SBJ (PRP She))" in trees(page)[0]


def test_doubtful_phrases_are_shaded(visit, english):
    phrases = english.parse(TELESCOPE, confidence=True).phrases()
    doubtful = [(*each.span, each.label) for each in phrases if each.confidence < 0.8]
    assert doubtful and marked(visit(), f"{DRAWING} .doubtful") == doubtful


def test_next_best_trees_are_marked_and_can_be_chosen(visit, english):
    page, best = visit(), english.parse(TELESCOPE)
    others = [each for each in english.kbest(TELESCOPE, 7) if str(each) != str(best)]
    page.get_by_text("Next best trees").click()

    def nodes(result):
        tags = ((at, at + 1, tag) for at, tag in enumerate(result.tags))
        return {*((*each.span, each.label) for each in result.phrases()), *tags}

    assert settled(page).locator(".alternatives li").count() == len(others) > 1
    new = [nodes(each) - nodes(best) for each in others]
    assert set(marked(page, ".alternatives .differs")) == set().union(*new) != set()
    at = next(at for at, each in enumerate(new) if each)
    page.get_by_text("Use this tree").nth(at).click()
    assert trees(page) == trees(visit(url=page.url)) == [str(others[at])]
    require(page, 8, 9, "NP")  # which must not lose the choice
    assert {each for each in new[at] if each[1] > each[0] + 1} <= {
        *marked(page, f"{DRAWING} .phrase")
    }


def test_corrections_are_parsed_undone_and_shared(visit, english):
    page = visit()
    [before] = trees(page)
    require(page, 9, 5, "NP")
    require(page, 1, 3)
    first, second = (
        str(english.parse(TELESCOPE, spans=spans))
        for spans in ([(5, 10, "NP")], [(5, 10, "NP"), (1, 4)])
    )
    assert trees(page) == [second] and first != second != before
    assert [each[:2] for each in marked(page, f"{DRAWING} .required")] == [(1, 4), (5, 10)]
    assert trees(visit(url=copied(page, page.get_by_text("Copy link")))) == [second]
    for step, expected in (("Undo", first), ("Undo", before), ("Redo", first), ("Redo", second)):
        page.get_by_text(step).click()
        assert trees(page) == [expected]
    require(page, 2, 6, "NP")  # which crosses both, and so displaces them
    assert marked(page, f"{DRAWING} .required") == [(2, 7, "NP")]
    page.get_by_role("button", name="Remove NP").click()
    assert trees(page) == [before] and "corrections" not in page.url


def test_a_correction_stays_with_its_own_sentence(visit):
    page = require(visit(f"{TELESCOPE} {TELESCOPE}"), 1, 3)
    corrected, plain = trees(page)
    page.locator("#text").fill(f"She left. {TELESCOPE} {TELESCOPE}")
    assert trees(page)[1:] == [corrected, plain] and corrected != plain


def test_selecting_in_the_drawing(visit):
    page = visit()
    words = page.locator(f"{DRAWING} .word")
    words.nth(2).drag_to(words.nth(4))
    assert page.locator(".selection").inner_text() == "“the man with”"
    page.locator(f"{DRAWING} .phrase[data-start='8']").click()
    assert page.locator(".selection").inner_text().startswith("“the hill” is NP, confidence ")


def test_the_keyboard_alone(visit, english):
    page = visit()
    before = trees(page)

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    for _ in range(12):
        if not page.locator(".words :focus").count():
            press("Tab")
    press("ArrowRight", "ArrowRight", "ArrowUp")
    assert page.locator(".selection").inner_text().startswith("“the man” is NP")
    press("Escape", "ArrowLeft", "Shift+ArrowRight", "Shift+ArrowRight", "Tab", "V", "Tab", "Enter")
    assert trees(page) == [str(english.parse(TELESCOPE, spans=[(1, 4, "VP")]))] != before
    assert page.locator(":focus").inner_text() == "saw"
    press("Control+z")
    assert trees(page) == before


def test_search(visit, english):
    page = visit()
    page.locator("#pattern").fill("NP <")
    assert "bad pattern at character 5" in settled(page).locator("#found.error").inner_text()
    for pattern in ("@NP < @DT", "DT|hill"):
        page.locator("#pattern").fill(pattern)
        expected = [(*each.span, each.label) for each in english.parse(TELESCOPE).search(pattern)]
        assert marked(page, f"{DRAWING} .match") == expected
        assert page.locator("#found:not(.error)").inner_text() == f"{len(expected)} matches"
    assert page.locator(".words .match").all_inner_texts() == ["the", "the", "the", "hill"]


def test_dependencies(visit):
    page = visit("The dogs barked.")
    page.get_by_text("Dependencies").click()
    relations = settled(page).locator(".relation").all_text_contents()
    assert sorted(relations) == ["det", "nsubj", "punct", "root"]
    assert trees(page)[0].startswith("The: det of dogs; dogs: nsubj of barked")
    assert visit(url=page.url).locator(".relation").count() == 4


def test_copying_and_saving(visit, english):
    text = " ".join(f"She won {number}%." for number in range(27))
    page, results = visit(text), [*english.parse_text(text)]
    assert len(trees(page)) == 25

    def saved(form):
        page.get_by_label("Format").select_option(label=form)
        with page.expect_download() as download:
            page.get_by_text("Save all").click()
        return download.value.path().read_text("utf-8")

    assert saved("Brackets") == "".join(f"{each}\n" for each in results)
    assert copied(page, page.locator(".copy").nth(1)) == f"{results[1]}\n"
    assert len(ElementTree.fromstring(saved("SVG")).findall("*/{*}svg")) == 27
    assert saved("LaTeX") == "".join(format_result(each, "latex") for each in results)
    conllu = saved("CoNLL-U")
    assert "# sent_id = 27\n# text = She won 26%.\n" in conllu and "\tnsubj\t" in conllu
    assert copied(page, page.get_by_text("Copy all")) == conllu
    page.get_by_text("Show more").click()
    assert len(trees(page)) == 27


@pytest.mark.parametrize("view", ["tree", "outline", "dependencies"])
def test_sixty_words_on_a_phone(visit, view):
    phone = {"viewport": {"width": 360, "height": 700}, "has_touch": True}
    page = visit(LONG, options=phone, view=view)
    word(page, 55).tap()
    word(page, 56).tap()
    page.get_by_text("Next best trees").tap()
    assert settled(page).locator(".selection").inner_text() == "“in the”"
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    boxes = page.locator(f"{DRAWING} .word").evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) > 60 and min(box["height"] for box in boxes) >= 14
    assert 0 < boxes[56]["left"] < boxes[56]["right"] < 360  # the drawing has scrolled to it
    for box, following in pairwise(boxes):
        assert box["right"] <= following["left"] + 1 or box["bottom"] <= following["top"] + 1


def test_markup_stays_text_and_a_bad_address_does_no_harm(visit):
    text = '<img src="x"> is <b>bold</b> &amp; more'
    corrections = '[["1:{}", [[0, 99, "<i>x</i>"]], 5]]'.format(text.replace('"', '\\"'))
    page = visit(text, corrections=corrections, pattern="<b>/(/")
    assert "".join(page.locator(".words button").all_inner_texts()) == text.replace(" ", "")
    assert "is not a span" in page.locator(".card .error").inner_text()
    assert page.locator("img, i, b").count() == 0
    assert len(trees(visit(corrections='[["1:I saw", [[0'))) == 1


def test_limits_are_shown(visit):
    page = visit("dogs and " * 65 + "cats bark")
    page.get_by_text("Next best trees").click()
    assert len(trees(page)) == 1 and "is 120" in page.locator(".card .error").inner_text()
    page.locator("#text").fill("a " * 50_001)
    assert "the limit is 100,000" in settled(page).locator("#text-error").inner_text()
