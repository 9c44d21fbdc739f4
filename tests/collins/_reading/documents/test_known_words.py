"""Documents built at random around known words: each is parsed, in order, or is counted."""

import csv
import io
import json
import logging
import re
from collections import Counter
from random import Random

import pytest

from collins._reading.inputs import InputOptions, read_sentences, sentences_in

TAGS = frozenset({"NN", "HYPH"})
SEEDS = 300
KNOWN = re.compile(r"kw\d+é?")


class Builder(Random):
    """Writes markup, and notes the sentences and the notice that it should give."""

    def __init__(self, seed):
        super().__init__(seed)
        self.sentences, self.passed, self.count = [], Counter(), 0

    def word(self):
        self.count += 1
        self.sentences[-1].append(f"kw{self.count}" + self.choice(["", "é"]))
        return self.sentences[-1][-1]

    def around(self, templates):
        """A template has {} for a word; or it is a pair of a text and what that is counted as."""
        template = self.choice(templates)
        if isinstance(template, tuple):
            self.passed[template[1]] += 1
            return template[0]
        return template.format(*(self.word() for _ in range(template.count("{}"))))

    def sentence(self, templates, gaps=" "):
        self.sentences.append([])
        text = self.word()
        for _ in range(self.randrange(5)):
            text += self.choice(gaps) + self.around(templates)
        return text


INLINE_HTML = [
    *("{}", "<b>{}</b>", "<i>{} <U>{}</U></i>", "<a href='x>y' title=\"a b\">{}</a>", "{}<br>{}"),
    *("<button>{}</button><button>{}</button>", "<label for=a>{}</label>", "<x-y>{}</x-y>"),
    *("<code>{}</code>", "<span>{}", "{}</span>", "{}&nbsp;{}", "{}&#32;{}"),
    ("<!-- hidden <p> -->", "comment"),
    ("<img src=a.png alt='hidden'>", "image"),
    ("<svg><svg><text>hidden</text></svg>hidden</svg>", "image"),
    ("<template><template></template>hidden</template>", "template"),
    ("<script>if (a < b) hidden()</script>", "script"),
    ("<textarea>hidden</textarea>", "text area"),
]
INLINE_PAGE = [
    *INLINE_HTML,
    *("<st1:City>{}</st1:City>", "{}&nbsp{}", "<o:p></o:p>", "<x-y/>"),
    ("<script>write('<script><!--')</script>", "script"),
]
INLINE_MARKDOWN = [
    *INLINE_HTML,
    *("*{}*", "**{} _{}_**", "~~{}~~", "`{}`", "[{}](a/b 'title')", "[*{}*](<a b>)"),
    *("<{}>", "{}<{}>", "{} <script> {}", "<pre> {}", "<textarea> {}", "<Template> {}"),
    ("![hidden *hidden*](a.png)", "image"),
]
LONE_TAGS = {"<", ">", "script", "pre", "textarea", "Template"}  # unclosed, and so words


def page_block(build, depth=0):
    kind = build.randrange(6 if depth < 3 else 4)
    if kind == 0:
        return build.around(
            [
                ("<pre>hidden\n<b>hidden</b></pre>", "code block"),
                ("<style>p {}</style>", "style sheet"),
            ]
        )
    if kind < 4:
        layout = build.choice(["<p>{}<p>", "<H2 id=a>{}</H2>", "<hr>{}<br>\n<br/>", "<li>{}</li>"])
        return layout.format(build.sentence(INLINE_PAGE, " \n"))
    layout = build.choice(["<div>{}</div>", "<table><tr><td>{}</table>", "<my-card>\n{}</my-card>"])
    return layout.format("".join(page_block(build, depth + 1) for _ in range(2)))


def markdown_block(build, depth=0):
    kind = build.randrange(9 if depth < 3 else 7)
    if kind == 0:
        code = [("```\nhidden\n\n<pre>\n```", "code block"), ("[a]: /hidden", "link definition")]
        return build.around([*code, "***"])
    if kind == 1:
        cells = [build.sentence(INLINE_MARKDOWN) for _ in range(3)] + [build.sentence(["{}"])]
        return "| {} |\n|---|\n| {} |\n| {} | {} |".format(*cells)  # the last is one too many
    if kind == 2:
        return f"<div>\n{build.sentence(INLINE_HTML, ' ')}\n</div>"
    if kind == 3:
        return f"***\n\n---\n{build.sentence(['{}'])}\n\n---"
    if kind == 4:
        return build.choice(["## ", "<pre> ", "<script> "]) + build.sentence(["{}", "*{}*"])
    if kind < 7:
        return build.sentence(INLINE_MARKDOWN) + "\n" + build.word()
    first, rest = build.choice([("> ", "> "), ("+ ", "  "), ("1. ", "   ")])
    inner = "\n\n".join(markdown_block(build, depth + 1) for _ in range(2))
    return first + inner.replace("\n", "\n" + rest)


def read(text, form):
    return [*sentences_in("in", form, text.split("\n"), InputOptions(form, None, TAGS))]


def check_document(build, text, form, caplog):
    caplog.clear()
    found = read(text, form)
    words = [[word for word in each.words if word not in LONE_TAGS] for each in found]
    assert words == build.sentences, text
    for each in found:
        assert [text[start:end] for start, end in each.offsets] == each.words, text
        assert each.line == text.count("\n", 0, each.start) + 1, text
    assert len(caplog.messages) == bool(build.passed), text
    counts = re.findall(r"(\d+) ([a-z ]+?)s?(?:,| and|$)", "".join(caplog.messages))
    assert {kind: int(count) for count, kind in counts} == build.passed, text


@pytest.fixture(autouse=True)
def notices(caplog):
    caplog.set_level(logging.INFO, "collins")


def test_a_page_gives_its_words_and_counts_the_rest(caplog):
    for build in map(Builder, range(SEEDS)):
        check_document(build, "".join(page_block(build) for _ in range(4)), "html", caplog)


def test_markdown_gives_its_words_and_counts_the_rest(caplog):
    for build in map(Builder, range(SEEDS)):
        text = "\n\n".join(markdown_block(build) for _ in range(4))
        check_document(build, text, "markdown", caplog)


CELL = ["{}", "{},", "{};", '"{}"', '"{}', '{}"', "{}|", "\n{}", "\n\n{}", "text", "\ntext\n"]
NAMES = ["id", "Rating\n(1-5)", "How was it, in all?", 'the "kind"', "é"]


def rows_around_words(build, templates):
    """The header, and then the rows."""
    names = ["text", *build.sample(NAMES, build.randrange(4))]
    build.shuffle(names)
    rows = []
    for _ in range(build.randrange(1, 6)):
        others = ["7", "text", "", "a b"]
        rows.append({name: build.choice(others) for name in names})
        rows[-1]["text"] = build.choice(["", '"']) + build.sentence(templates)
    return names, rows


def check_rows(build, rows, text, form):
    found, words = read(text, form), [[] for _ in rows]
    for each in found:
        row = rows[each.record.row - 1]
        assert each.record.fields | {"text": row["text"]} == row, text
        assert [row["text"][start:end] for start, end in each.offsets] == each.words, text
        words[each.record.row - 1] += filter(KNOWN.fullmatch, each.words)
    assert words == build.sentences, text


def test_a_spreadsheets_table_gives_each_row_its_words():
    for build in map(Builder, range(SEEDS)):
        names, rows = rows_around_words(build, CELL)
        mark, file = build.choice(",;\t"), io.StringIO()
        quoting = build.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        writer = csv.writer(file, delimiter=mark, quoting=quoting, lineterminator="\n")
        if len(names) > 1 and build.random() < 0.3:
            writer.writerows([["A title"] + [""] * (len(names) - 1), []])
        writer.writerows([names, *(row.values() for row in rows)])
        check_rows(build, rows, file.getvalue()[:-1], "tsv" if mark == "\t" else "csv")


def test_a_table_with_tabs_that_quotes_nothing_gives_each_row_its_words():
    for build in map(Builder, range(SEEDS)):
        cells = [build.choice(["", '"']) + build.sentence(CELL[:7]) for _ in range(5)]
        layout = build.choice(["{0}\t{1}", "{1}\t{0}", "{0}\t{1}\t{0}"])
        lines = [layout.format(*row) for row in [("id", "text"), *enumerate(cells)]]
        found = read("\n".join(lines), "tsv")
        words = [[] for _ in cells]
        for each in found:
            words[int(each.record.fields["id"])] += filter(KNOWN.fullmatch, each.words)
        assert words == build.sentences, lines


def test_json_gives_each_record_its_words():
    for build in map(Builder, range(SEEDS)):
        _, rows = rows_around_words(build, CELL)
        layouts = ["\n".join(map(json.dumps, rows)), json.dumps(rows), json.dumps(rows, indent=1)]
        check_rows(build, rows, build.choice(layouts), "jsonl")


CHANCE = ["{}", "{}", "*{}*", "`{}`", "<{}>", "{}<{}>", "{},", "{}, text,", "{}.", "<script>"]
LINE_STARTS = ["", "", "# ", "    ", "\t", "> ", "- ", "---\n", "~~~ ", "```\n", "[a]: ", "<pre> "]


@pytest.mark.parametrize("name", ["in", "in.txt"])
def test_a_guess_at_the_form_costs_no_word(tmp_path, name):
    for build in map(Builder, range(SEEDS)):
        starts = ["", *build.sample(LINE_STARTS, 5)]
        lines = (start + build.sentence(CHANCE) + build.choice(["\n", "\n\n"]) for start in starts)
        (tmp_path / name).write_text(text := "".join(lines), "utf-8")
        sentences = read_sentences(tmp_path / name, InputOptions("auto", None, TAGS))
        found = " ".join(word for each in sentences for word in each.words)
        assert KNOWN.findall(found) == [word for each in build.sentences for word in each], text
