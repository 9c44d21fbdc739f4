import nltk

from collins.nltk import CollinsParser
from common import tagged


def test_the_nltk_adapter_is_a_parser_of_nltks(parser):
    adapter, birds = CollinsParser(parser), tagged("Birds/NNS fly/VBP")
    assert isinstance(adapter, nltk.parse.ParserI)
    assert adapter.parse_one(birds) == parser.parse(birds).tree
    assert next(adapter.raw_parse("The cook left.")).leaves() == ["The", "cook", "left", "."]
    assert [len(list(each)) for each in adapter.parse_sents([birds, [], ["The", "cook"]])] == [
        1,
        0,
        1,
    ]


def test_the_nltk_adapter_gives_alternatives_and_fallbacks_on_request(parser):
    tokens, stops = tagged("The/DT cook/NN saw/VBD boats/NNS in/IN town/NN"), tagged("./. ./.")
    trees = CollinsParser(parser, k=2).parse_all(tokens)
    assert len(trees) == 2 and trees == [each.tree for each in parser.kbest(tokens, 2)]
    assert CollinsParser(parser).parse_one(stops) is None
    assert CollinsParser(parser, fallback=True).parse_one(stops).leaves() == [".", "."]


def test_verbose_is_accepted_as_nltks_interfaces_accept_it(parser):
    adapter, text = CollinsParser(parser), "The cook left."
    assert list(adapter.raw_parse(text, verbose=False)) == [parser.parse(text).tree]
    assert list(*adapter.raw_parse_sents([text], verbose=True)) == [parser.parse(text).tree]
