import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collins._core.treebank.lemmas import lemma, lemmas

CASES = """
    gave/VBD/give Were/VBD/be 's/VBZ/be ’s/POS/'s n’t/RB/not wo/MD/will me/PRP/I an/DT/a
    overtook/VBD/overtake misunderstood/VBN/misunderstand saw/VBD/see saw/NN/saw left/JJ/left
    hoped/VBD/hope hopped/VBD/hop called/VBN/call travelling/VBG/travel added/VBD/add
    visited/VBD/visit decided/VBD/decide opening/VBG/open dying/VBG/die tried/VBD/try
    agreed/VBD/agree need/VBD/need singing/VBG/sing changing/VBG/change watches/VBZ/watch
    boats/NNS/boat ferries/NNS/ferry movies/NNS/movie boxes/NNS/box houses/NNS/house buses/NNS/bus
    wolves/NNS/wolf knives/NNS/knife Women/NNS/woman analyses/NNS/analysis species/NNS/species
    bigger/JJR/big nicest/JJS/nice happier/JJR/happy better/JJR/good better/RBR/well
    Paris/NNP/Paris Alps/NNPS/Alp Italian/JJ/Italian Urban/JJ/urban DVDs/NNS/DVD Boat/NN/boat
    12,500/CD/12500 -LRB-/-LRB-/( Hundar/N-N/hundar
    quiches/NNS/quiche trellises/NNS/trellis skied/VBD/ski taxied/VBD/taxi singed/VBD/singe
    skies/NNS/sky leaves/NNS/leaf neuroses/NNS/neurosis siphoned/VBN/siphon
    ﬂies/VBZ/fly Grifﬁn/NNP/Griffin run\xadning/VBG/run
""".split()


@pytest.mark.parametrize("case", CASES)
def test_lemma(case):
    word, tag, expected = case.split("/")
    assert lemma(word, tag) == expected


@given(
    st.text(min_size=1) | st.from_regex(re.compile("[a-zİ']{0,3}(s|es|ed|ing|er)"), fullmatch=True),
    st.sampled_from(["NNS", "NNPS", "VBZ", "VBD", "VBG", "JJR", "CD"]),
)
def test_no_word_gets_an_empty_lemma(word, tag):
    assert lemma(word, tag)


@pytest.mark.parametrize(
    ("tagged", "expected"),
    [
        ("She/PRP 's/VBZ taken/VBN my/PRP$ coat/NN", "have"),
        ("It/PRP ’s/VBZ never/RB been/VBN wet/JJ", "have"),
        ("It/PRP 's/VBZ taken/VBN", "be"),
        ("It/PRP 's/VBZ called/VBN a/DT skiff/NN", "be"),
        ("It/PRP 's/VBZ washed/VBN every/DT day/NN", "be"),
        ("It/PRP 's/VBZ painted/VBN red/JJ", "be"),
        ("What/WP 's/VBZ he/PRP want/VB", "do"),
        ("Where/WRB 'd/MD you/PRP go/VB", "do"),
        ("How/WRB 'd/MD you/PRP like/VB tea/NN", "would"),
        ("He/PRP 'd/MD left/VBN", "have"),
        ("He/PRP 'd/VBD leave/VB", "would"),
    ],
)
def test_the_words_after_a_clitic_say_what_it_is(tagged, expected):
    words, tags = zip(*(each.split("/") for each in tagged.split()), strict=True)
    assert lemmas(words, tags)[1] == expected
