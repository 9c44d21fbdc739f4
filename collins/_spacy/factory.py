"""The entry point by which spaCy finds the component "collins".

spaCy imports this for every pipeline that anyone makes, so it must import no other module of ours
until the component is asked for. spaCy also checks settings against these annotations, which
therefore cannot be postponed.
"""

from typing import Any

from spacy.language import Language

SETTINGS: dict[str, Any] = {"model": None, "use_tags": False, "encoder": None, "annotate": []}
SETTINGS |= dict.fromkeys(["function_tags", "confidence", "overwrite"], False)


@Language.factory("collins", default_config=SETTINGS)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    use_tags: bool,
    encoder: str | None,
    function_tags: bool,
    confidence: bool,
    annotate: list[str],
    overwrite: bool,
) -> Any:
    from collins._spacy.component import CollinsComponent

    return CollinsComponent(
        model, use_tags, encoder, function_tags, confidence, annotate, overwrite
    )
