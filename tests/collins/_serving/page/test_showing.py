"""What the page draws and finds."""

from itertools import pairwise

import pytest

from browsing import (
    DRAWING,
    TELESCOPE,
    link_of,
    marked,
    press,
    settled,
    trees,
    word,
)

LONG = (
    "When the committee that had been appointed by the governor finally met in the old library on "
    "Tuesday, its members, who had not seen the report before, argued for hours about whether the "
    "bridge over the river should be repaired with money from the state or replaced by a tunnel "
    "that nobody in the town had ever asked for or wanted."
)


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
