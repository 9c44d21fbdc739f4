"""The optional libraries that an encoder needs."""

from importlib.util import find_spec

from collins._core.base.errors import CollinsError

FOR_PARSING = ("ctranslate2", "tokenizers", "safetensors", "huggingface_hub")
EXTRAS = {
    "encoder": ("a model with an encoder", FOR_PARSING),
    "teacher": ("training an LSTM or an encoder", (*FOR_PARSING, "torch")),
}


def require(extra: str) -> None:
    """Raise an error that says what to install, unless it is there."""
    purpose, modules = EXTRAS[extra]
    if not all(map(find_spec, modules)):
        raise CollinsError(f'{purpose} needs an extra: pip install "collins-parser[{extra}]"')
