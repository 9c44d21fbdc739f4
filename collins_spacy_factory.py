"""The entry point by which spaCy finds the component "collins".

spaCy imports this for every pipeline that anyone makes, so it lies outside the package and must not
import it: nothing that is wrong with collins may break a program that does not use it. spaCy also
checks settings against these annotations, which therefore cannot be postponed.
"""

from typing import Any

from spacy.language import Language


@Language.factory("collins", default_config={"model": None, "use_tags": False, "encoder": None})
def make_component(
    nlp: Language, name: str, model: str | None, use_tags: bool, encoder: str | None = None
) -> Any:
    from collins.spacy import CollinsComponent

    return CollinsComponent(model, use_tags, encoder)
