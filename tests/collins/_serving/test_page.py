"""The page, in a real browser."""

import io
import json
import shutil
import zipfile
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


def test_a_reading_is_named_chosen_and_kept(visit, english):
    page, [_, second, *others] = visit(), english.readings(TELESCOPE)
    press(page, "Other readings").wait_for_selector(".alternatives li")
    named = [each.difference.replace("*", "") for each in (second, *others)]
    assert page.locator(".alternatives p").all_inner_texts() == named
    assert all(each.locator(".differs").count() for each in page.locator(".alternatives li").all())
    page.get_by_text("Use this reading").first.dblclick()
    assert trees(page) == trees(visit(url=link_of(page))) == [str(second)]
    assert trees(require(page, 8, 9, "NP")) == [str(second)]
    page.get_by_role("button", name="Remove NP").click()
    assert trees(page) == [str(second)]


def test_phrases_are_removed_and_relabelled_and_tags_are_set(visit, english):
    page = visit(text := "I saw her duck.")
    [before] = trees(page)
    select_phrase(page, 2, 4)
    assert trees(press(page, "Remove phrase")) == [str(english.parse(text, forbid=[(2, 4, "NP")]))]
    select_phrase(press(page, "Undo"), 2, 4)
    page.locator("form .label").select_option("S")
    assert (2, 4, "S") in marked(press(page, "Require"), "svg .required")
    assert (2, 4, "NP") not in marked(page, "svg .phrase") and not marked(
        page, ".required.doubtful"
    )
    word(page, 3).click()
    page.locator("form select.tag").select_option("VB")
    select_phrase(press(page, "Set tag"), 0, 1)
    page.locator("form .function").select_option("TPC")
    [after] = trees(press(page, "Set function"))
    assert (
        "(VB duck)" in after
        and "(NP-TPC (PRP I))" in after
        and saved(page).decode() == after + "\n"
    )
    page.locator(".corrections button").first.dblclick()
    assert settled(page).locator(".corrections button").count() == 3
    for _ in range(4):
        press(page, "Undo")
    assert trees(page) == [before]


TREEBANK = """( (S (NP-SBJ-1 (NNS Owls))
     (VP (VBP like) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB hunt)))))
     (. .)))
( (S (NP-SBJ (PRP We)) (VP (VBD saw) (NP (DT the) (NN owl)) (PP-LOC (IN on) (NP (NNS stilts))))))
"""


def test_a_treebank_is_shown_and_saved_as_it_came(visit, tmp_path):
    page = visit("")
    (tmp_path / "own.mrg").write_text(TREEBANK)
    page.locator("#file").set_input_files(tmp_path / "own.mrg")
    page.wait_for_selector(".card")
    assert "(NP-SBJ (NNS Owls))" in trees(page)[0] and saved(page).decode() == TREEBANK
    require(page, 7, 10, "NP")
    first, _, second = saved(page).decode().rpartition("(TOP ")
    assert TREEBANK.startswith(first) and "-NONE-" in first
    assert "(NP (NP (DT the) (NN owl)) (PP-LOC (IN on)" in second and "(NP-SBJ (PRP We))" in second
    page.locator("#text").fill("(S (NP (NNS Owls))\n(VP (VBP hoot)")
    assert "line 1:" in settled(page).locator("#text-error").inner_text() and not trees(page)


def test_work_outlives_its_tab_until_it_is_forgotten(visit, server):
    page = require(visit(f"Birds fly. {TELESCOPE}"), 4, 6)
    page.get_by_label("Done").first.check()
    corrected, context = trees(page), page.context
    page.close()
    again = visit(url=server.url + "/", context=context)
    assert trees(again) == corrected and again.locator("#progress").inner_text() == "1 of 2 done"
    again.get_by_label("Most doubtful first").check()
    assert trees(again) == corrected[::-1]
    again.close()
    linked = visit("Go.", context=context)
    linked.reload()
    assert len(trees(linked)) == 1 and trees(press(linked, "Undo")) == corrected
    linked.on("dialog", lambda dialog: dialog.accept())
    assert trees(press(linked, "Forget all")) == [] and linked.evaluate("localStorage.length") == 0


def test_an_edit_says_which_corrections_went_and_undo_brings_them_back(visit):
    page = require(visit(f"{TELESCOPE} {TELESCOPE}"), 1, 3)
    corrected, plain = trees(page)
    page.locator("#text").fill(f"{TELESCOPE.replace('hill', 'roof')} {TELESCOPE}")
    assert trees(page)[1] == plain and "went" in page.locator("#warning").inner_text()
    assert trees(press(page, "Undo")) == [corrected, plain]


def test_corrections_come_back_with_their_sentence_even_after_a_reload(visit):
    page = require(visit(), 1, 3)
    [corrected] = trees(page)
    for text in (f"It{TELESCOPE}", "Go."):
        page.locator("#text").fill(text)
        assert len(trees(page)) == 1 and not page.locator(".corrections button").count()
    page.reload()
    settled(page).locator("#text").fill(f"It rained. {TELESCOPE}")
    assert trees(page)[1] == corrected


def test_a_press_follows_its_sentence_when_the_server_is_slow(visit):
    page, held = visit("Birds fly. Dogs bark. Cats sleep."), []
    page.route("**/page/sentences", lambda route: held.append(route))
    page.locator("#text").fill("Dogs bark. Cats sleep.")
    while not held:
        page.wait_for_timeout(20)
    page.get_by_label("Done").nth(1).check()
    held[0].continue_()
    assert [each.is_checked() for each in settled(page).get_by_label("Done").all()] == [True, False]


def test_a_function_tag_moves_no_phrase_of_a_held_tree(visit):
    held = "(TOP (S (NP (PRP I)) (VP (VBD saw) (ADJP (PRP her)) (ADVP (VB duck))) (. .)))"
    page = visit("I saw her duck.", work=json.dumps([[0, {"tree": held, "done": True}]]))
    select_phrase(page, 0, 1)
    page.locator("form .function").select_option("SBJ")
    assert trees(press(page, "Set function")) == [held.replace("(NP", "(NP-SBJ")]


def test_with_the_server_gone_the_last_good_tree_stays_and_no_old_text_is_saved(visit):
    page = require(visit(), 1, 3)
    good = trees(page)
    page.route("**/page/*", lambda route: route.abort())
    assert trees(require(page, 4, 6)) == good and page.locator(".corrections button").count() == 1
    assert "was not made" in page.locator(".card .error").inner_text()
    assert saved(page).decode() == good[0] + "\n"
    page.locator("#text").fill("Birds fly.")
    assert trees(page) == [] and page.get_by_text("Save all").is_disabled()


def test_saving_waits_for_a_slow_server_and_keeps_its_format(visit, english):
    page, held = visit(), []
    page.route("**/page/trees", lambda route: held.append(route))
    with page.expect_download() as download:
        page.evaluate(
            """() => { text.value = "Birds fly. Fish swim."; text.oninput(); save.click() }"""
        )
        page.get_by_label("Format").select_option(label="LaTeX")
        while not held:
            page.wait_for_timeout(20)
        assert page.locator("#notice").inner_text() == "Working…"
        held[0].continue_()
    expected = [*map(str, english.parse_text("Birds fly. Fish swim."))]
    assert download.value.path().read_text("utf-8").splitlines() == expected


def test_five_hundred_sentences_are_searched_whole(visit):
    lines = [f"She won {number} times" for number in range(499)] + ["The cup was stolen"]
    page = visit("\n".join(lines), functions=1)
    page.locator("#pattern").fill("NP < PRP")
    assert settled(page).locator("#found").inner_text() == "499 matches" and len(trees(page)) == 25
    page.get_by_label("Ready patterns").select_option(label="passive")
    settled(page).get_by_label("Only these sentences").check()
    assert len(trees(page)) == 1 and "stolen" in trees(page)[0]
    page.get_by_label("Only these sentences").uncheck()
    assert press(page, "Next").locator(".current .number").inner_text() == "500"


def test_a_link_of_version_0_4_opens_and_one_cut_short_says_so(visit, english):
    corrections = [[f"2:{TELESCOPE}", [[2, 4, "NP"]], 1]]
    page = visit(f"{TELESCOPE} {TELESCOPE}", corrections=json.dumps(corrections))
    expected = english.parse(TELESCOPE), english.kbest(TELESCOPE, 7, spans=[(2, 4, "NP")])[1]
    assert trees(page) == [*map(str, expected)] and not page.locator("#warning").inner_text()
    assert "cut short" in visit(url=link_of(page)[:90]).locator("#warning").inner_text()


def test_copying_on_plain_http_from_another_host(visit, english):
    page = visit()
    page.evaluate("window.own = navigator.clipboard; delete Navigator.prototype.clipboard")
    page.get_by_text("Copy Brackets").click()
    page.get_by_text("Copied").wait_for()
    assert page.evaluate("own.readText()") == f"{english.parse(TELESCOPE)}\n"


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
    assert trees(visit(url=link_of(page))) == [second]
    for step, expected in (("Undo", first), ("Undo", before), ("Redo", first), ("Redo", second)):
        page.get_by_text(step).click()
        assert trees(page) == [expected]
    require(page, 2, 6, "NP")  # which crosses both, and so displaces them
    assert marked(page, f"{DRAWING} .required") == [(2, 7, "NP")]
    page.get_by_role("button", name="Remove NP").click()
    assert trees(page) == [before] and "work=" not in link_of(page)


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

    for _ in range(20):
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
    page.locator("#pattern").fill("np < pp")
    assert "in capitals" in settled(page).locator("#found").inner_text()


def test_dependencies(visit):
    page = visit("The dogs barked.")
    page.get_by_text("Dependencies").click()
    relations = settled(page).locator(".relation").all_text_contents()
    assert sorted(relations) == ["det", "nsubj", "punct", "root"]
    assert trees(page)[0].startswith("The: det of dogs; dogs: nsubj of barked")
    assert visit(url=link_of(page)).locator(".relation").count() == 4


def test_copying_and_saving(visit, english):
    text = " ".join(f"She won {number}%." for number in range(27))
    page, results = visit(text), [*english.parse_text(text)]
    assert len(trees(page)) == 25

    assert saved(page, "Brackets").decode() == "".join(f"{each}\n" for each in results)
    assert copied(page, page.locator(".copy").nth(1)) == f"{results[1]}\n"
    assert saved(page, "LaTeX").decode() == "".join(format_result(e, "latex") for e in results)
    conllu = saved(page, "CoNLL-U").decode()
    assert "# sent_id = 27\n# text = She won 26%.\n" in conllu and conllu.count("# newpar") == 1
    assert copied(page, page.get_by_text("Copy all")) == conllu
    page.get_by_text("Dependencies").click()
    pictures = zipfile.ZipFile(io.BytesIO(saved(page, "SVG")))
    last = ElementTree.fromstring(pictures.read("tree-27.svg"))
    assert len(pictures.namelist()) == 27 and {"nsubj", "26"} <= {*last.itertext()}
    page.get_by_text("Show more").click()
    assert len(trees(page)) == 27 and page.locator(":focus").inner_text() == "She"


@pytest.mark.parametrize("view", ["tree", "outline", "dependencies"])
def test_sixty_words_on_a_phone(visit, view):
    phone = {"viewport": {"width": 360, "height": 700}, "has_touch": True}
    page = visit(LONG, options=phone, view=view)
    word(page, 55).tap()
    word(page, 56).tap()
    page.get_by_text("Other readings").tap()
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
    assert "is not a span" in page.locator("#warning").inner_text()
    assert page.locator("img, i, b").count() == 0
    assert len(trees(visit(corrections='[["1:I saw", [[0'))) == 1


def test_limits_are_shown(visit):
    page = visit(f"Go. {'Dogs and ' * 65}cats bark. {'Up and ' * 501}down. Stop.")
    notes = page.locator(".note").all_inner_texts()
    assert len(trees(page)) == 3 and "up to 120" in notes[1] and "too many to parse" in notes[2]
    page.locator("#text").fill("a " * 50_001)
    assert "the limit is 100,000" in settled(page).locator("#text-error").inner_text()
    assert not trees(page) and page.get_by_text("Save all").is_disabled()
