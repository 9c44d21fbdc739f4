import contextlib
import gzip
import math
import random
import subprocess
import sys

import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from collins import CollinsError
from collins.grammars import ANY, Grammar, GrammarParser, Rule, Word, load, save
from common import run_collins

GR = """# tea
1\tROOT\tS
1\tS\tNP VP@NP
0.75\tNP\tPRP$ N
0.25\tNP\tNP and NP
1\tVP@NP\tcools Adv
0.99999\tAdv\t
1e-05\tAdv\tquickly
1\tPRP$\tmy
0.5\tN\ttea
0.5\tN\tcafé
"""
PCFG = """%start ROOT
S -> NP VP@NP [1.0]  # the first rule is not the start
ROOT -> S [1]
NP -> PRP$ N [0.75] \\
    | NP 'and' NP [.25]
VP@NP -> "cools" Adv [1.0]
Adv -> [0.99999] | 'quickly' [1e-05]
PRP$ -> 'my' [1.0]
N->'tea' [0.5]|'café' [0.5]
"""
SENTENCE = "my café cools quickly"
TREE = "(ROOT (S (NP (PRP$ my) (N café)) (VP@NP cools (Adv quickly))))"
BITS = -math.log2(0.75 * 0.5 * 1e-05)


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "g"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def costs(grammar):
    return {(rule.parent, rule.children): pytest.approx(rule.weight) for rule in grammar.rules}


@pytest.mark.parametrize("text", [GR, PCFG, GR.replace("\t", "  "), GR.replace("\n", " # so\n", 6)])
@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.rstrip().replace("\n", "\r").encode("utf-16"),
        lambda text: gzip.compress(text.encode("cp1252")),
    ],
)
def test_both_notations_in_any_encoding(write, text, encode):
    grammar = load(write(encode(text)))
    parse = grammar.parse(SENTENCE.split())
    assert (str(parse), parse.cost) == (TREE, pytest.approx(BITS))
    assert costs(grammar) == costs(load(write(GR)))


def test_nltk_objects_give_what_nltk_gives(write):
    text = "S -> S S [0.25] | 'a' S 'b' [0.25] | A [0.5]\nA -> 'a' [0.9] | 'b' [0.1]"
    pcfg, words = nltk.PCFG.fromstring(text), list("aabab")
    best = next(nltk.ViterbiParser(pcfg).parse(words))
    assert GrammarParser(pcfg).parse(words).cost == pytest.approx(-best.logprob())
    assert costs(load(pcfg)) == costs(load(write(text)))
    cfg = nltk.CFG.fromstring("S -> S S | 'a' S 'b' | 'a' | 'b'")
    assert load(cfg).count(words) == len(list(nltk.ChartParser(cfg).parse(words)))
    with pytest.raises(CollinsError, match="expected a path"):
        load(nltk.grammar.FeatureGrammar.fromstring("S[x=1] -> 'a'"))


NAMES = st.sampled_from(["ROOT", "S", "PRP$", "#", ",", "''", '"', '"S"', "->", "%", "\\", "1"])
CHILDREN = st.lists(NAMES | NAMES.map(Word) | st.just(Word("5\xa00")), max_size=3).map(tuple)


@given(st.dictionaries(st.tuples(NAMES, CHILDREN), st.floats(0, 900), min_size=1), st.data())
def test_what_is_written_loads_again(tmp_path_factory, weights, data):
    parents = sorted({parent for parent, _ in weights})
    rules = [
        Rule(parent, children, weight)
        for (parent, children), weight in weights.items()
        if all(isinstance(child, Word) or child in parents for child in children)
    ]
    rules += [Rule(parent, [Word("w")]) for parent in parents]
    grammar = Grammar(rules, data.draw(st.sampled_from(parents)))
    path = tmp_path_factory.getbasetemp() / "again.gr"
    try:
        save(grammar, path)
    except CollinsError:
        assert '"S"' in parents  # which is also how the word S is spelt
    else:
        assert (costs(load(path)), load(path).start) == (costs(grammar), grammar.start)


@pytest.mark.parametrize("rule", [Rule("S", [ANY]), Rule("S", [Word("a b")]), Rule("S", ["X"])])
def test_what_cannot_be_written(tmp_path, rule):
    with pytest.raises(CollinsError, match=r"\.gr file"):
        save(Grammar([rule]), tmp_path / "g")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("# nothing\n", 1, "no rules"),
        ("1 S a\n0,5 S b", 2, "decimal point"),
        ("1 S a\nnan S b", 2, "expected a probability"),
        ("1 S a\n\n-1 S b", 3, "negative"),
        ("1 S a\n0.5", 2, "a parent"),
        ("1 S -> a", 1, "no arrow"),
        ("0.5 S a\n3 S b", 2, "S sum to 3.5.*--normalize"),
        ("S -> 'a'\nS 'b'", 2, "PARENT -> CHILDREN"),
        ("S -> 'a", 1, "unmatched '"),
        ("S -> 'a' [0.5", 1, r"unmatched \["),
        ("S -> 'a' [0.5] 'b' [0.5]", 1, r"expected \|"),
        ("S -> A A -> 'a'", 1, "second arrow"),
        ("S -> 'a' [1]\nS -> 'b'", 2, "some have none"),
        ("S -> NP[NUM=sg]", 1, "expected a probability"),
        ("S -> 'a'\n%start T", 2, "T has no rule"),
        ("%begin S", 1, "only directive"),
        ("# collins induced grammar, format 3\n1 S a", 1, "newer collins"),
    ],
)
def test_errors_name_the_line(write, text, line, cause):
    with pytest.raises(CollinsError, match=cause) as caught:
        load(write(text))
    assert caught.value.line == line


def damaged(rng, text):
    data = bytearray(text.encode())
    scraps = [*b"\t\n '\"[]|#%\\-.e9\x00\xff", b"->", b"1e999", b"1e308", b"1e-400", b"%start "]
    for _ in range(rng.randint(1, 4)):
        place, scrap = rng.randrange(len(data) + 1), rng.choice(scraps)
        copied = data[(origin := rng.randrange(len(data) + 1)) : origin + 20]
        new = rng.choice([b"", copied, scrap if isinstance(scrap, bytes) else bytes([scrap])])
        data[place : place + rng.choice([0, 0, 1, 1, 5, 400])] = new
    return bytes(data)


def test_a_damaged_file_loads_or_gives_our_error_with_a_position(write):
    rng, refused, trials = random.Random(0), 0, 1000
    for _ in range(trials):
        content = damaged(rng, rng.choice([GR, PCFG]))
        path = write(content)
        try:
            grammar = load(path, normalize=rng.random() < 0.5)
        except CollinsError as error:
            assert error.source == str(path)
            assert 1 <= error.line <= len(content.splitlines()) + 1
            refused += 1
        else:
            assert bool(grammar.parse(SENTENCE.split())) == bool(grammar.count(SENTENCE.split()))
    assert trials / 5 < refused < trials * 4 / 5


def test_repeats_and_undefined_symbols_are_reported(write, caplog):
    assert load(write("0.5 S a\n0.5 S a")).parse(["a"]).cost == 0
    assert load(write("S -> 'a' | b\nS -> 'a'")).count(["a"]) == 1
    assert "g:2: this rule repeats" in caplog.text and "g:1: no rule expands b" in caplog.text


def test_the_command_writes_a_tree_and_weight_or_says_why_not(write):
    lines = [SENTENCE, "", "my soup cools", "my tea tea cools", "my tea"]
    done = run_collins("grammar", write(GR), "--stats", stdin="\n".join(lines))
    assert done.stdout.splitlines() == [TREE, f"{BITS:.5f}", "NONE", "NONE", "NONE"]
    unknown, stuck, unfinished, stats = done.stderr.splitlines()
    assert "<stdin>:3: unknown word: 'soup' (word 2)" in unknown
    assert "<stdin>:4: no derivation" in stuck and "'tea' (word 3)" in stuck
    assert "unfinished after 'tea' (word 2)" in unfinished
    assert "4 of 13 tokens saved" in stats and done.returncode == 0
    for flags in (["--no-cache"], ["--cache-size", "5K"]):
        again = run_collins("grammar", write(GR), *flags, stdin="\n".join(lines))
        assert again.stdout == done.stdout


def test_start_and_normalize(write):
    path = write("0.2 N tea\n0.6 N milk\n1 NP my N")
    plain = run_collins("grammar", path, stdin="tea")
    assert "g:1: the probabilities of N sum to 0.8; --normalize" in plain.stderr
    assert plain.stdout == "(N tea)\n2.32193\n"
    mended = run_collins("grammar", path, "--start", "NP", "--normalize", stdin="my tea")
    assert (mended.stdout, mended.stderr) == ("(NP my (N tea))\n2.00000\n", "")
    wrong = run_collins("grammar", path, "--start", "VP")
    assert wrong.returncode == 1 and "the start symbol VP has no rule" in wrong.stderr


def test_count_and_trace(write):
    path = write("S -> S S | 'a' | C\nC -> C | 'c'")
    done = run_collins("grammar", path, "--count", stdin="a a a a\na b\na c\n" + "a " * 40)
    assert done.stdout.split() == ["5", "0", "inf", str(math.comb(78, 39) // 40)]
    assert run_collins("grammar", path, "--trace", stdin="a").stdout.splitlines() == [
        "# after a",
        "D_{a}[S] → ε  [0]",
        "D_{a}[S] → D_{a}[S] S  [0]",
        "",
        "(S a)",
        "0.00000",
    ]


def test_an_open_pipe_is_answered_at_once(write):
    command = [sys.executable, "-m", "collins", "grammar", write("1 S a")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        with contextlib.closing(process.stdin):
            process.stdin.write(b"a\n")
            process.stdin.flush()
            assert process.stdout.readline() == b"(S a)\n"
        assert process.wait() == 0


@pytest.mark.parametrize("name", ["arith", "papa", "permissive", "wallstreet"])
def test_published_weights(data, name):
    stem = data / "grammars" / name
    done = run_collins("grammar", stem.with_suffix(".gr"), stem.with_suffix(".sen"))
    weights = [line for line in done.stdout.splitlines() if not line.startswith("(")]
    assert weights == stem.with_suffix(".weights").read_text().split()


def test_atis_counts(data):
    lines = (data / "grammars" / "atis_sentences.txt").read_text("latin-1").splitlines()
    counts, texts = zip(*(line.split(" : ") for line in lines if line[:1].isdigit()), strict=True)
    done = run_collins("grammar", data / "grammars" / "atis.cfg", "--count", stdin="\n".join(texts))
    assert tuple(done.stdout.split()) == counts and len(counts) == 98


@pytest.mark.parametrize(
    ("rules", "sentence", "tree"),
    [
        ("S -> 'a' B\nB -> 'b' | ''", "a", "(S a (B ))"),
        ("S -> 'a' B\nB -> 'b' | \"\"", "a", "(S a (B ))"),
        ("S -> 'a' ''\n'' -> 'q'", "a q", "(S a ('' q))"),
        (r"S -> 'cook\'s' '\' 'a'", "cook's \\ a", "(S cook's -BSL- a)"),
        ("S -> # N [1.0] # a note\n# -> '£' [1.0]\nN -> '5' [1.0]", "£ 5", "(S (# £) (N 5))"),
        ("# -> marks a rule\nS -> 'a' # N", "a", "(S a)"),
    ],
)
def test_quotes_and_hashes_are_read_as_meant(tmp_path, rules, sentence, tree):
    (tmp_path / "g").write_text(rules, encoding="utf-8")
    assert str(load(tmp_path / "g").parse(sentence.split())) == tree


def test_a_symbol_that_the_first_rule_cannot_reach_is_reported(tmp_path, caplog):
    (tmp_path / "g").write_text("N -> 'fish' [1.0]\nS -> N [1.0]")
    load(tmp_path / "g", start="S")
    assert not caplog.text
    load(tmp_path / "g")
    assert "g:2: S cannot be reached from the start symbol N" in caplog.text
