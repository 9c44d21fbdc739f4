"""The spaCy pipeline component "collins". Importing this module registers its name."""

try:
    from collins._spacy.component import CollinsComponent
    from collins._spacy.factory import make_component as make_component
except ModuleNotFoundError as error:
    message = "collins.spacy needs spaCy: install it, or this package's `spacy` extra"
    raise ModuleNotFoundError(message, name=error.name) from error

__all__ = ["CollinsComponent"]
