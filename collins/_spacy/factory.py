"""The entry point by which spaCy finds the component "collins".

spaCy imports this for every pipeline that anyone makes, so it must import no other module of ours
until the component is asked for. spaCy also checks settings against these annotations, which
therefore cannot be postponed.
"""

from typing import Any

from spacy.language import Language


@Language.factory("collins", default_config={"model": None, "use_tags": False, "encoder": None})
def make_component(
    nlp: Language, name: str, model: str | None, use_tags: bool, encoder: str | None = None
) -> Any:
    from collins._spacy.component import CollinsComponent

    return CollinsComponent(model, use_tags, encoder)
