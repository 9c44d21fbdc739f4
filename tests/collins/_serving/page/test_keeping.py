"""Work outlives edits, closed tabs and a slow or absent server, and is saved, copied and linked."""

import io
import json
import zipfile
from xml.etree import ElementTree

from browsing import (
    TELESCOPE,
    copied,
    link_of,
    press,
    require,
    saved,
    settled,
    trees,
)
from collins._writing.outputs import format_result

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


def test_corrections_outlive_a_reload_with_no_text(visit):
    page = require(visit(), 1, 3)
    corrected = trees(page)
    page.locator("#text").fill("")
    settled(page).reload()
    settled(page).locator("#text").fill(TELESCOPE)
    assert trees(page) == corrected


def test_a_press_follows_its_sentence_when_the_server_is_slow(visit):
    page, held = visit("Birds fly. Dogs bark. Cats sleep."), []
    page.route("**/page/sentences", lambda route: held.append(route))
    page.locator("#text").fill("Dogs bark. Cats sleep.")
    while not held:
        page.wait_for_timeout(20)
    page.get_by_label("Done").nth(1).check()
    held[0].continue_()
    assert [each.is_checked() for each in settled(page).get_by_label("Done").all()] == [True, False]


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


def test_a_correction_stays_with_its_own_sentence(visit):
    page = require(visit(f"{TELESCOPE} {TELESCOPE}"), 1, 3)
    corrected, plain = trees(page)
    page.locator("#text").fill(f"She left. {TELESCOPE} {TELESCOPE}")
    assert trees(page)[1:] == [corrected, plain] and corrected != plain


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
