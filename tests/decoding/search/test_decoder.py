import pytest

import collins
from common import tagged
from decoding.model1.chart import MAX_LENGTH, Room
from decoding.search.decoder import Decoder
from decoding.search.plan import plan_searches
from decoding.search.state import Workspace
from enumeration import toy_parser

LONG = tagged("The/DT cook/NN said/VBD that/IN a/DT boat/NN of/IN fish/NN left/VBD the/DT bay/NN")


def encode(parser, sentence):
    return parser._pipeline.encode(sentence).tokens


def test_a_state_after_each_token_can_be_resumed_and_never_changes(parser):
    decoder, tokens = parser._pipeline.decoder, encode(parser, LONG)
    search, states = decoder.searches[0], [None]
    for length in range(1, len(tokens) + 1):
        states.append(decoder.advance(states[-1], tokens[:length]))
    for length, state in enumerate(states):
        fresh = Workspace(decoder.tables, Room(2, 4, 2))  # so small that every array has to grow
        for sentence in (tokens[:length] + tokens[::-1], tokens):  # another ending comes first
            assert fresh.restore(state, sentence, search) == length
            fresh.derive(sentence, len(sentence), search, done=length)
        assert decoder._reader.best(fresh.chart, len(tokens)) == decoder.decode(tokens)


def test_a_wider_beam_is_tried_before_the_fallback(parser):
    searches = plan_searches(parser._pipeline.model, beam=0.01)
    assert not Decoder(parser._pipeline.model, searches).decode(encode(parser, LONG)).fallback
    assert Decoder(parser._pipeline.model, searches[:1]).decode(encode(parser, LONG)).fallback


def test_a_sentence_with_no_parse_gets_its_best_pieces():
    result = toy_parser(True).parse(tagged("'s/POS 's/POS with/IN rice/NN"))
    assert result.fallback
    assert str(result).startswith("(TOP (FRAG ")
    assert "(PP (IN with) (NP (NN rice)))" in str(result)


def test_running_out_of_work_keeps_the_pieces_so_far(parser):
    decoder = Decoder(parser._pipeline.model, plan_searches(parser._pipeline.model, max_work=6000))
    brackets, *_, fallback = decoder.decode(encode(parser, LONG))
    assert fallback
    assert brackets[0][:3] == ("FRAG", 0, len(LONG))
    assert 0 < max(end for _, _, end, _ in brackets[1:]) < len(LONG)


def test_a_retry_that_runs_out_of_work_leaves_the_first_searchs_pieces(parser):
    narrow, wider, *_ = plan_searches(parser._pipeline.model, beam=0.01)
    tokens = encode(parser, LONG)
    expected = Decoder(parser._pipeline.model, [narrow]).decode(tokens)
    decoder = Decoder(parser._pipeline.model, [narrow, wider._replace(max_work=1000)])
    assert expected.fallback
    assert [decoder.decode(tokens)] == decoder.k_best(tokens, 2) == [expected]


def test_an_overlong_sentence_keeps_every_word(parser):
    sentence = [("tea", "NN")] * (MAX_LENGTH + 1)
    result = parser.parse(sentence)
    assert result.fallback
    assert result.tree.pos() == sentence


@pytest.mark.parametrize(
    ("guide", "beam", "length", "source"),
    [(True, None, 12, 2), (True, None, 13, 0), (True, 12, 5, 0), (False, None, 5, 0)],
)
def test_a_short_sentences_tree_comes_from_a_wider_search(
    guided_model_path, monkeypatch, guide, beam, length, source
):
    pipeline = collins.load(guided_model_path, beam=beam, guide=guide)._pipeline
    decoder, tokens, read = pipeline.decoder, pipeline.encode((LONG * 2)[:length]).tokens, []

    def derive(workspace, tokens, length, search, done=0, real=Workspace.derive):
        read.append(decoder.searches.index(search))
        real(workspace, tokens, length, search, done)

    monkeypatch.setattr(Workspace, "derive", derive)
    monkeypatch.setattr(decoder._reader, "best", lambda *_: read[-1:])
    monkeypatch.setattr(decoder._reader, "in_order", lambda *_: read[-1:])
    assert decoder.finish(None, tokens) == decoder.k_best(tokens, 1) == [source]
