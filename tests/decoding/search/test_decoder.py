from contextvars import Context

import pytest

import collins
from collins._core.decoding.cache.store import new_store
from collins._core.decoding.model1.chart import CLOCK, MAX_LENGTH, Room
from collins._core.decoding.search.alternatives import Alternatives, Question
from collins._core.decoding.search.batch import TREE
from collins._core.decoding.search.decoder import Decoder
from collins._core.decoding.search.plan import MAX_WORK, plan_searches
from collins._core.decoding.search.runner import DEADLINE
from collins._core.treebank.writer import format_brackets
from common import tagged
from enumeration import toy_parser

LONG = tagged("The/DT cook/NN said/VBD that/IN a/DT boat/NN of/IN fish/NN left/VBD the/DT bay/NN")
CLAUSES = [("Then", "RB"), *LONG, (".", ".")]


def decode(parser, searches):
    """LONG's parse under these searches."""
    decoder = Decoder(parser._pipeline.model, searches, parser._pipeline.decoder.reader)
    packed = parser._pipeline.pack(LONG).packed
    [found] = decoder.decode([packed])
    assert [found] == Alternatives(decoder).answer(decoder.reader.read([packed]), Question())
    return found


def test_a_search_ends_at_its_deadline_and_leaves_no_trace(model_path, parser):
    late, context = collins.load(model_path), Context()
    context.run(DEADLINE.set, 0.0)
    CLOCK[0] = 1.0
    for search in (lambda: late.parse(LONG), lambda: late.kbest(LONG, 2)):
        with pytest.raises(TimeoutError):
            context.run(search)
    assert [runner.columns for runner in late._pipeline.decoder._local.runners.values()] == [0, 0]
    assert late.parse(LONG) == parser.parse(LONG) and late.kbest(LONG, 2) == parser.kbest(LONG, 2)


def test_a_chart_grows_from_next_to_nothing(parser):
    decoder, packed = parser._pipeline.decoder, parser._pipeline.pack(LONG).packed
    store = new_store(1 << 20, credit=100)
    for _ in range(2):  # the second time, what the cache holds is too large for the chart
        output = decoder.runner(Room(2, 4, 2)).run(
            decoder.plan, store, decoder.reader.read([packed] * 2), TREE
        )
        assert decoder.trees_in(output) == decoder.decode([packed]) * 2
        decoder._local.runners.clear()


def test_a_chart_that_grew_large_is_given_back(model_path, monkeypatch):
    monkeypatch.setattr(
        "collins._core.decoding.search.alternatives.FOREST_ROOM", small := Room(edges=4)
    )
    parser = collins.load(model_path)
    runner, expected = parser._pipeline.decoder.runner(small), parser.kbest(LONG, 3)
    assert len(runner.space.chart.edges) > 4
    monkeypatch.setattr("collins._core.decoding.search.runner.ROOM_TO_KEEP", 10)
    assert parser.kbest(LONG, 3) == expected and len(runner.space.chart.edges) == 4


def test_a_batch_may_be_larger_than_the_output_buffer(parser):
    decoder, packed = parser._pipeline.decoder, parser._pipeline.pack(LONG).packed
    assert decoder.search(decoder.reader.read([packed] * 9000)) == decoder.decode([packed]) * 9000


def test_a_wider_beam_is_tried_before_the_fallback(parser):
    searches = plan_searches(parser._pipeline.model, beam=0.01)
    assert not decode(parser, searches).fallback
    assert decode(parser, searches[:1]).fallback


def test_a_sentence_with_no_parse_gets_its_best_pieces():
    result = toy_parser(True).parse(tagged("'s/POS 's/POS with/IN rice/NN"))
    assert result.fallback
    assert str(result).startswith("(TOP (FRAG ")
    assert "(PP (IN with) (NP (NN rice)))" in str(result)


def test_running_out_of_work_keeps_the_pieces_so_far(parser):
    pipeline = parser._pipeline
    decoder = Decoder(
        pipeline.model, plan_searches(pipeline.model, max_work=6000), pipeline.decoder.reader
    )
    [found] = decoder.decode([pipeline.pack(LONG).packed])
    brackets = decoder.outlines.brackets(found.outline)
    assert found.fallback
    assert brackets[0][:3] == ("FRAG", 0, len(LONG))
    assert 0 < max(end for _, _, end, _ in brackets[1:]) < len(LONG)


def test_a_retry_that_runs_out_of_work_leaves_the_first_searchs_pieces(parser):
    narrow, wider, *_ = plan_searches(parser._pipeline.model, beam=0.01)
    expected = decode(parser, [narrow])
    assert expected.fallback
    assert decode(parser, [narrow, wider._replace(max_work=1000)]) == expected


def test_an_overlong_sentence_keeps_every_word(parser):
    sentence = [("tea", "NN")] * (MAX_LENGTH + 1)
    for result in (parser.parse(sentence), parser.parse(sentence, consensus=True)):
        assert result.fallback
        assert result.tree.pos() == sentence


def test_the_quick_text_is_the_writers(parser):
    result = parser.parse(["100%", "(", "%s", "a b", "left", "\\"])
    assert str(result) == format_brackets(result.words, result.tags, result._analysis.brackets)


@pytest.mark.parametrize(
    ("guide", "beam", "length", "source"),
    [(True, None, 12, 1), (True, None, 13, 0), (True, 12, 12, 0), (False, None, 12, 0)],
)
def test_a_short_sentences_tree_comes_from_a_wider_search(
    guided_model_path, guide, beam, length, source
):
    pipeline = collins.load(guided_model_path, beam=beam, guide=guide)._pipeline
    searches = [search._replace(max_work=0) for search in pipeline.decoder.searches]
    searches[source] = searches[source]._replace(max_work=MAX_WORK, threshold=-99)
    decoder, packed = (
        Decoder(pipeline.model, searches, pipeline.decoder.reader),
        pipeline.pack(CLAUSES[-length:]).packed,
    )
    [found] = decoder.decode([packed])
    assert not found.fallback and [found] == Alternatives(decoder).answer(
        decoder.reader.read([packed]), Question()
    )
