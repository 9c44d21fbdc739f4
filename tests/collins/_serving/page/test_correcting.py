"""Choosing a reading, and correcting a tree by mouse or keyboard."""

import json

from browsing import (
    DRAWING,
    TELESCOPE,
    link_of,
    marked,
    press,
    require,
    saved,
    select_phrase,
    settled,
    trees,
    word,
)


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


def test_a_function_tag_moves_no_phrase_of_a_held_tree(visit):
    held = "(TOP (S (NP (PRP I)) (VP (VBD saw) (ADJP (PRP her)) (ADVP (VB duck))) (. .)))"
    page = visit("I saw her duck.", work=json.dumps([[0, {"tree": held, "done": True}]]))
    select_phrase(page, 0, 1)
    page.locator("form .function").select_option("SBJ")
    assert trees(press(page, "Set function")) == [held.replace("(NP", "(NP-SBJ")]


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
