"""Model files whose checksum is good and whose contents are not: refused, or parsed safely.

With NUMBA_BOUNDSCHECK=1, a kernel that leaves an array raises IndexError and fails these tests.
"""

import copy
import hashlib
import json
import struct
import tracemalloc
import zlib
from dataclasses import replace
from math import inf, isnan, nan

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import collins
from collins._core.base.archive import ARRAY_TYPES, PREAMBLE, Archive, Format, pack, read_archive
from collins._core.decoding.search.alternatives import FOREST_ROOM
from collins._core.training.eventfile import EVENT_FIELDS
from collins._core.training.model import MAX_HEAD_PAIRS
from collins._core.training.model1.probabilities import (
    HEAD_EVENT,
    MODIFIER_EVENT,
    ROOT_EVENT,
    count_table,
)
from collins._core.training.model1.symbols import MAX_LABELS
from collins._core.training.modelfile import (
    MAX_GUIDE_WEIGHT,
    MODEL_FORMAT,
    from_archive,
)
from collins._core.training.readers.incremental.network import Network, Sizes, shapes
from collins._core.treebank.reading.reader import parse_tree

QUICK_FORMAT = Format("model", MODEL_FORMAT.version, compression=0)
SENTENCE = ["The", ("cook", "NN"), "blorped", ("nets", "unseen"), "."]
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)
SEEDS = st.integers(0, 1 << 30).map(np.random.default_rng)


class Tampering:
    """A sound model to tamper with, and a file to load the outcome from."""

    def __init__(self, sound, path):
        self.sound, self.path = sound, path

    def copy(self):
        return copy.deepcopy(self.sound)

    def load(self, contents):
        is_archive = isinstance(contents, Archive)
        self.path.write_bytes(pack(contents, QUICK_FORMAT) if is_archive else contents)
        return collins.load(self.path)

    def refusal(self, contents):
        with pytest.raises(collins.CollinsError) as refused:
            self.load(contents)
        assert refused.value.cause.isprintable() and refused.value.source == str(self.path)
        return refused.value.cause

    def refused_or_safe(self, contents):
        try:
            parser = self.load(contents)
        except collins.CollinsError as error:
            assert error.cause.isprintable() and error.source == str(self.path)
        else:
            assert_parses(parser)


@pytest.fixture(scope="module")
def bench(guided_model_path, tmp_path_factory):
    sound = read_archive(guided_model_path, MODEL_FORMAT)
    return Tampering(sound, tmp_path_factory.mktemp("tampered") / "model")


def assert_parses(parser):
    """Whatever the model believes, each result is a tree over the words."""
    words = [token if isinstance(token, str) else token[0] for token in SENTENCE]
    tokens = SENTENCE if parser._pipeline.model.tagger else [(word, "NN") for word in words]
    for result in (parser.parse(tokens), *parser.kbest(tokens, 3)):
        assert [word for word, _ in parse_tree(str(result)).tagged()] == words
        assert -inf < result.logprob <= 0 and not isnan(result.score)


def sealed(body):
    preamble = PREAMBLE.pack(MODEL_FORMAT.version, len(body), hashlib.sha256(body).digest())
    return MODEL_FORMAT.magic + preamble + body


def body_of(layout, rest=b""):
    text = json.dumps({"header": {}, "arrays": layout}).encode()
    return zlib.compress(struct.pack("<Q", len(text)) + text + rest, 1)


def set_events(archive, times, **columns):
    for name in EVENT_FIELDS:
        archive.arrays[f"events.{name}"] = np.resize(columns.get(name, 0), len(times)).astype("<i4")
    archive.arrays["events.times"] = np.array(times, "<i4")


def without_networks(archive):
    archive.header.update(guide=None, tagger=False)
    return archive


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="needs NUMBA_BOUNDSCHECK=1")
def test_bounds_checks_reach_the_functions_that_kernels_call(bench):
    """Each of these reads just past a view, and so still inside memory that the test owns."""
    parser = bench.load(bench.copy())
    decoder = parser._pipeline.decoder
    whole = decoder.tables
    head = replace(whole.span_head, gate=whole.span_head.gate[:1])
    for cut in ({"traits": whole.traits[:1]}, {"parents": whole.parents[:1]}, {"span_head": head}):
        decoder.runner(FOREST_ROOM)._tables = replace(whole, **cut)
        with pytest.raises(IndexError):
            parser.kbest(SENTENCE, 1)
    with pytest.raises(IndexError):
        decoder.reader._tagging.choices(np.zeros((200, 1), np.int32)[100:105], np.array([2]), 4)


def test_the_untouched_model_parses(bench):
    assert_parses(bench.load(bench.copy()))


@given(st.data())
def test_a_header_value_of_any_kind(bench, data):
    archive = bench.copy()
    holder, key = archive.header, data.draw(st.sampled_from(sorted(archive.header)))
    while holder[key] and isinstance(holder[key], dict | list) and data.draw(st.booleans()):
        holder = holder[key]
        key = data.draw(
            st.sampled_from(sorted(holder) if isinstance(holder, dict) else range(len(holder)))
        )
    if data.draw(st.booleans()):
        holder[key] = data.draw(JSON)
    else:
        del holder[key]
    bench.refused_or_safe(archive)


RESHAPINGS = {
    "empty": lambda array: array[:0],
    "short": lambda array: array[:-1],
    "narrow": lambda array: array[..., :-1],
    "one number": lambda array: array.ravel()[:1],
    "nested": lambda array: array[None],
    "another type": lambda array: array.astype("<f8"),
}


@pytest.mark.parametrize("change", [*RESHAPINGS, "missing"])
def test_every_array_is_refused_in_a_wrong_form(bench, change):
    for name in bench.sound.arrays:
        arrays = dict(bench.sound.arrays)
        array = arrays.pop(name)
        if change in RESHAPINGS:
            arrays[name] = RESHAPINGS[change](array)
        assert "is malformed" in bench.refusal(Archive(bench.sound.header, arrays)), name


@pytest.mark.parametrize("field", [*EVENT_FIELDS, "times"])
@pytest.mark.parametrize("value", [-1, (1 << 31) - 1])
def test_an_event_out_of_range_is_refused(bench, field, value):
    archive = bench.copy()
    archive.arrays[f"events.{field}"][0] = value
    assert "out of range" in bench.refusal(archive)


@given(st.sampled_from(EVENT_FIELDS), st.integers(0, 3), st.integers(-1, 1), st.data())
def test_an_event_at_the_edge_of_a_range(bench, field, edge, step, data):
    archive, symbols = bench.copy(), from_archive(bench.sound).symbols
    edges = 1, symbols.first_tag, len(symbols.labels), len(symbols.words) + 1
    column = archive.arrays[f"events.{field}"]
    column[data.draw(st.integers(0, len(column) - 1)) :: 7] = edges[edge] + step
    bench.refused_or_safe(archive)


@settings(max_examples=25)
@given(SEEDS, st.sampled_from([1, 30, 3000]), st.booleans())
def test_events_that_no_treebank_could_give_parse_safely(bench, rng, count, distance):
    archive, symbols = bench.copy(), from_archive(bench.sound).symbols
    labels, words = (2, len(symbols.labels)), (0, len(symbols.words) + 1)
    ranges = dict.fromkeys(EVENT_FIELDS, labels) | {"word": words, "head_word": words}
    ranges |= {"kind": (0, 3), "side": (0, 2), "verb": (0, 2), "parent": (2, symbols.first_tag)}
    ranges |= {"tag": (symbols.first_tag, len(symbols.labels)), "previous_class": (0, 4)}
    columns = {name: rng.integers(*bounds, count) for name, bounds in ranges.items()}
    set_events(archive, rng.choice([1, 2, 500_000], count), **columns)
    archive.header["distance"] = distance
    assert_parses(bench.load(archive))


def test_a_unary_cycle_that_costs_nothing_ends(bench):
    archive, symbols = without_networks(bench.copy()), from_archive(bench.sound).symbols
    s, vp, noun = symbols.phrase_ids["S"], symbols.phrase_ids["VP"], symbols.tag_ids["NN"]
    often = 1 << 28  # so that the probabilities of S → VP, VP → S and their STOPs round to 1
    set_events(
        archive,
        [*[often] * 6, 1, 1],
        kind=[HEAD_EVENT, MODIFIER_EVENT, MODIFIER_EVENT] * 2 + [HEAD_EVENT, ROOT_EVENT],
        parent=[s, s, s, vp, vp, vp, s, s],
        head=[vp, vp, vp, s, s, s, s, s],
        side=[0, 0, 1, 0, 0, 1, 0, 0],
        head_tag=[*[noun] * 6, 0, 0],
        label=[vp, 0, 0, s, 0, 0, noun, s],
    )
    results = bench.load(archive).kbest([("blorp", "NN")], 3)
    assert [str(result).count("(VP") for result in results] == [0, 1, 2]
    assert [result.score for result in results] == pytest.approx([results[0].score] * 3)


def test_the_table_of_counts_is_never_full(bench):
    """A lookup ends at an empty slot. Files hold no table: it is built, with room, on loading."""
    events = np.zeros(127, from_archive(bench.sound).events.dtype)
    for name in EVENT_FIELDS:
        events[name] = np.arange(1, 128)  # every context is new, so each event adds the most
    events["kind"], events["tag"] = MODIFIER_EVENT, events["tag"] + 1
    table = count_table(events, np.ones(127, np.int64))
    assert 1024 < np.count_nonzero(table["count"]) <= 0.7 * len(table)


@pytest.mark.parametrize("value", [nan, inf, -inf, 2 * MAX_GUIDE_WEIGHT, -2 * MAX_GUIDE_WEIGHT])
def test_a_guide_number_that_could_overflow_is_refused(bench, value):
    for name in (name for name in bench.sound.arrays if name.startswith("guide.")):
        archive = bench.copy()
        archive.arrays[name][-1, -1] = value
        assert "guide" in bench.refusal(archive), name


@pytest.mark.parametrize("weight", [nan, inf, 0, -1, 1e300, 10**400, "heavy", None])
def test_a_guide_weight_out_of_range_is_refused(bench, weight):
    archive = bench.copy()
    archive.header["guide"]["weight"] = weight
    assert "is malformed" in bench.refusal(archive)


def test_a_small_file_cannot_ask_for_a_huge_guide(bench):
    archive = without_networks(bench.copy())
    symbols = from_archive(archive).symbols
    layout = shapes(Sizes(1, 4097, 1, 1, 1), symbols)
    for name, shape in zip(Network._fields, layout, strict=True):
        archive.arrays[f"guide.{name}"] = np.zeros(shape, "<f2")
    archive.header["guide"] = bench.sound.header["guide"]
    assert "out of range" in bench.refusal(archive)


@pytest.mark.parametrize("beam", [nan, inf, 0, 21, "wide", None])
def test_a_default_beam_out_of_range_is_refused(bench, beam):
    archive = bench.copy()
    archive.header["guide"]["beam"] = beam
    assert "is malformed" in bench.refusal(archive)


@pytest.mark.parametrize("silver", [7, [["a", 1]], [["a", "b", 2]]])
def test_a_wrong_list_of_silver_is_refused(bench, silver):
    archive = bench.copy()
    archive.header["silver"] = silver
    assert "is malformed" in bench.refusal(archive)


@settings(max_examples=25)
@given(SEEDS, st.sampled_from([5e-324, 0.2, MAX_GUIDE_WEIGHT]), st.sampled_from([-1e308, 0, 1e308]))
def test_the_most_extreme_guide_and_tagger_that_load_parse_safely(bench, rng, weight, threshold):
    archive = bench.copy()
    archive.header["guide"].update(weight=weight, threshold=threshold)
    for name, array in archive.arrays.items():
        signs = rng.choice([-1, 1], array.shape, p=[(share := rng.choice([0, 0.1, 1])), 1 - share])
        if name.startswith("guide."):
            array[:] = signs * MAX_GUIDE_WEIGHT
        elif name == "tagger.weights":
            array[:] = np.where(signs > 0, 127, -128)
    archive.arrays["tagger.lexicon"][:, 1] = rng.choice([-1 << 31, (1 << 31) - 1])
    archive.arrays["tagger.weights"] = archive.arrays["tagger.weights"][: rng.choice([1, 64])]
    assert_parses(bench.load(archive))


@pytest.mark.parametrize("tag", [-1, MAX_LABELS, (1 << 31) - 1])
def test_a_lexicon_tag_out_of_range_is_refused(bench, tag):
    archive = bench.copy()
    archive.arrays["tagger.lexicon"][-1, 0] = tag
    assert "out of range" in bench.refusal(archive)


@pytest.mark.parametrize("kind", ["phrases", "tags"])
@pytest.mark.parametrize("label", ["", "N P", "N\nP", "NP)", "\ud800", 7])
def test_a_label_that_would_break_the_output_is_refused(bench, kind, label):
    archive = bench.copy()
    archive.header[kind][0] = label
    assert "is malformed" in bench.refusal(archive)


@pytest.mark.parametrize("kind", ["phrases", "tags", "words"])
def test_a_name_listed_twice_is_refused(bench, kind):
    archive = bench.copy()
    archive.header[kind][0] = archive.header[kind][1]
    assert "twice" in bench.refusal(archive)


def test_labels_work_up_to_their_limit_and_are_refused_past_it(tmp_path):
    trees = [f"(P{n % 20} (T{n} w{n}) (T0 end))" for n in range(MAX_LABELS - 20)]
    (tmp_path / "trees").write_text("\n".join(trees))
    collins.train(tmp_path / "trees", guide=False).save(tmp_path / "model")
    tagged = [("w", "T999"), ("end", "T0")]  # the last of the labels, in their sorted order
    parser = collins.load(tmp_path / "model")
    assert str(parser.parse(tagged)) == "(TOP (P19 (T999 w) (T0 end)))"
    assert_parses(parser)
    (tmp_path / "trees").write_text("\n".join([*trees, "(P0 (EXTRA w))"]))
    with pytest.raises(collins.CollinsError, match=f"the limit is {MAX_LABELS}"):
        collins.train(tmp_path / "trees", guide=False)


def test_too_many_labels_or_pairs_of_them_are_refused(bench):
    archive = without_networks(bench.copy())
    archive.header["phrases"] = [f"P{n}" for n in range(MAX_LABELS)]
    assert f"the limit is {MAX_LABELS}" in bench.refusal(archive)
    archive.header["phrases"] = [f"P{n}" for n in range(200)]
    parents, heads = np.divmod(np.arange(MAX_HEAD_PAIRS + 1), 200)
    set_events(archive, np.ones(len(heads)), kind=HEAD_EVENT, parent=parents + 2, label=heads + 2)
    assert f"the limit is {MAX_HEAD_PAIRS}" in bench.refusal(archive)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (zlib.decompress(body_of([["a", "<i8", [1 << 27]]])), "too large"),
        (zlib.decompress(body_of([["a", "<i8", [1 << 40, 1 << 40]]])), "too large"),
        (struct.pack("<Q", 1 << 27), "too large"),
        (zlib.decompress(body_of([])), "more than it lists"),
    ],
    ids=["array", "overflow", "header", "unlisted"],
)
def test_a_file_that_would_unpack_hugely_is_refused_unopened(bench, start, cause):
    bomb = sealed(zlib.compress(start + bytes(32 << 20), 1))
    tracemalloc.start()
    try:
        assert cause in bench.refusal(bomb)
        assert tracemalloc.get_traced_memory()[1] < 4 << 20
    finally:
        tracemalloc.stop()


def test_what_would_be_too_large_to_load_is_not_written(bench):
    with pytest.raises(collins.CollinsError, match="too large"):
        pack(bench.sound, MODEL_FORMAT._replace(max_bytes=1000))


@given(
    st.lists(
        JSON
        | st.tuples(
            st.text(max_size=2) | JSON,
            st.sampled_from([*sorted(ARRAY_TYPES), "O", "|V8"]) | JSON,
            st.lists(st.integers(-1, 3) | st.integers() | st.floats(), max_size=5) | JSON,
        ),
        max_size=2,
    ),
    st.binary(max_size=16),
)
def test_any_list_of_arrays_is_refused_in_one_line(bench, layout, rest):
    assert bench.refusal(sealed(body_of(layout, rest))).startswith("the model is")


@given(st.binary(max_size=30) | st.just(b"[" * 100_000) | JSON.map(json.dumps).map(str.encode))
def test_any_body_is_refused_in_one_line(bench, text):
    for body in (text, zlib.compress(text), zlib.compress(struct.pack("<Q", len(text)) + text)):
        assert bench.refusal(sealed(body)).startswith("the model is")
