"""Write `treebank/lemmas/known.txt`: the lemmas of WordNet 3.0 that our rules alone would miss.

Run `python scripts/english/lemmas.py /usr/share/wordnet`, which is Debian's wordnet-base.
"""

import re
import sys
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from collins._core.treebank import lemmas

# WordNet's name and number for a part of speech, and the ending of each of its tags.
PARTS = {
    ("noun", "1"): {"NNS": "s"},
    ("verb", "2"): {"VBZ": "s", "VBD": "ed", "VBN": "ed", "VBG": "ing"},
}
PLURAL = re.compile("[^aiosu]s$")  # such as "tongs", which takes no further ending
HEADER = """\
# Lemmas that endings.txt would miss, and those that are spelt too like them to be left out.
# "for" names the tags that the lines after it are for. scripts/english/lemmas.py writes this file
# from WordNet, whose terms follow.
#
"""


def main(wordnet: Path) -> None:
    terms = (line[4:].strip() for line in _lines(wordnet / "data.verb") if line.startswith(" "))
    text = HEADER + "".join(f"# {line}".rstrip() + "\n" for line in terms)
    for (part, number), endings in PARTS.items():
        meant = _lemmas_of_forms(wordnet, part, number, endings)
        missed = {each for key, each in meant.items() if lemmas.by_rule(*key) != each}
        missed = {each for each in missed if not PLURAL.search(each)}
        rivals = {each for (form, _), each in meant.items() if missed & {*lemmas.candidates(form)}}
        text += (
            f"\nfor {' '.join(endings)}\n{textwrap.fill(' '.join(sorted(missed | rivals)), 100)}\n"
        )
    Path(lemmas.__file__).with_name("known.txt").write_text(text)


def _lemmas_of_forms(
    wordnet: Path, part: str, number: str, endings: dict[str, str]
) -> dict[tuple[str, str], str]:
    """For each regular form and its tag, the likeliest lemma that has it."""
    counts, listed, owners = Counter[str](), defaultdict(list), defaultdict(list)
    for key, _, count in map(str.split, _lines(wordnet / "cntlist.rev")):
        counts[key.partition("%")[0]] += int(count) * (f"%{number}" in key)
    for form, *bases in map(str.split, _lines(wordnet / f"{part}.exc")):
        for base in bases:
            listed[base] += [form] * form.isalpha()
    for lemma in sorted(set(_common_words(wordnet / f"data.{part}"))):
        for tag, ending in endings.items():
            for form in _forms(lemma, ending, listed[lemma]):
                if lemma in (lemmas.by_rule(form, tag), *lemmas.candidates(form)):
                    owners[form, tag].append(lemma)

    def likeliest(form: str, tag: str) -> str:
        """One that is in use; then ski rather than sky; then the rules' own."""
        guess = lemmas.by_rule(form, tag)
        return max(owners[form, tag], key=lambda x: (counts[x] > 0, x[-1] != "y", x == guess))

    return {key: likeliest(*key) for key in owners}


def _common_words(data: Path) -> Iterator[str]:
    """No names, compounds or abbreviations."""
    for fields in (line.split() for line in _lines(data) if not line.startswith(" ")):
        for word in fields[4 : 4 + 2 * int(fields[3], 16) : 2]:
            if re.fullmatch("(?=.*[aeiouy])[a-z]{3,}", word):
                yield word


def _forms(lemma: str, ending: str, listed: list[str]) -> list[str]:
    """WordNet lists those that double a letter or change a y, among the irregular ones."""
    if own := [form for form in listed if form.endswith(ending)]:
        return own
    if ending == "ed" and not all(form.endswith(("s", "ing")) for form in listed):
        return []  # its past is irregular
    if ending != "ing" and re.search("[^aeiou]y$", lemma):
        form = lemma[:-1] + ("ies" if ending == "s" else "ied")
    elif ending == "s":
        form = re.sub("(?<=s)is$", "", lemma)
        form += "es" if re.search("([sxz]|[cs]h)$", form) else "s"
    else:
        form = re.sub("e$" if ending == "ed" else "(?<![eoy])e$", "", lemma) + ending
    return [form]


def _lines(path: Path) -> list[str]:
    return path.read_text().splitlines()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
