"""Finding an encoder's files: in a folder, in the Hugging Face cache, or else on the hub."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from collins._core.base.errors import CollinsError, log
from collins._core.training.readers.encoder.network import HUB_NAME, Source
from collins._core.training.readers.encoder.pretrained import (
    CONFIG,
    FILES,
    WEIGHTS,
    Pretrained,
    read_architecture,
    read_pretrained,
)

DEFAULT_LAYERS = 8  # higher ones cost time, and know little more of syntax
# The encoders that our figures are for. Any other is taken as it stands when training begins.
REVISIONS = {
    "FacebookAI/roberta-base": "e2da8e2f811d1448a5b465c236feacd80ffbac7b",
    "FacebookAI/xlm-roberta-base": "e73636d4f797dec63c3081bb6ed5c7b0bb3f2089",
}


def choose_encoder(name: str, layers: int | None) -> tuple[Source, Pretrained]:
    """An encoder to train on. Its architecture is checked before its weights are fetched."""
    if os.path.isdir(name):
        name, revision, folder = os.path.abspath(name), None, Path(name)
        if not (folder / CONFIG).is_file():
            raise CollinsError(f"no {CONFIG}, so not an encoder in the Hugging Face layout", name)
    elif HUB_NAME.fullmatch(name):
        folder = _fetched(name, REVISIONS.get(name), [CONFIG])
        revision = folder.name
    else:
        raise CollinsError("neither a folder nor the name of an encoder on the hub", name)
    most = read_architecture(folder / CONFIG, name).layers
    if layers is not None and not 1 <= layers <= most:
        raise CollinsError(f"the encoder has {most} layers, so {layers} cannot be used", name)
    layers = layers or min(most, DEFAULT_LAYERS)
    pretrained = read_pretrained(_fetched(name, revision, FILES) if revision else folder, layers)
    return Source(name, revision, pretrained.checksum(), layers), pretrained


def find_encoder(source: Source, folder: Path | None) -> Pretrained:
    """The encoder that a model names: from this folder, or else from where it came from."""
    if folder or not source.revision:
        return _checked(source, folder or Path(source.name))
    folder = _fetched(source.name, source.revision, FILES)
    try:
        return _checked(source, folder)
    except CollinsError:
        log.warning("the download of %s is damaged, so it is fetched again", source.name)
    return _checked(source, _fetched(source.name, source.revision, FILES, afresh=True))


def _checked(source: Source, folder: Path) -> Pretrained:
    pretrained = read_pretrained(folder, source.layers)
    if pretrained.checksum() != source.checksum:
        cause = f"not the encoder that the model was trained on, {source}: its checksum differs"
        raise CollinsError(cause, str(folder))
    return pretrained


def _fetched(name: str, revision: str | None, files: Sequence[str], afresh: bool = False) -> Path:
    """The cache's folder for that revision, which needs no call once it is there; or the latest."""
    import huggingface_hub as hub

    token = False if name in REVISIONS else None  # the user's, which only a private encoder needs
    for file in files:
        if file == WEIGHTS and not hub.try_to_load_from_cache(name, file, revision=revision):
            log.info("downloading %s, which is kept for later runs", name)
        try:
            with _quiet_hub():
                path = hub.hf_hub_download(
                    name, file, revision=revision, token=token, force_download=afresh
                )
        except Exception as error:  # its errors, and its HTTP library's, share no narrower kind
            raise CollinsError(_failure(error, name, revision, file), name) from None
    return Path(path).parent


def _failure(error: Exception, name: str, revision: str | None, file: str) -> str:
    from huggingface_hub import constants, errors

    is_unreached = isinstance(error, errors.LocalEntryNotFoundError)
    if isinstance(error, errors.EntryNotFoundError) and not is_unreached:
        return f"no {file}; an encoder needs {', '.join(FILES)}"
    cause = error.__cause__ or error
    reason = next(iter(str(cause).strip().splitlines()), type(cause).__name__)[:200]
    return (
        f"cannot fetch the encoder ({reason}); elsewhere, save {', '.join(FILES)} from "
        f"{constants.ENDPOINT}/{name}/tree/{revision or 'main'} in a folder, "
        "and give that as --encoder DIR"
    )


@contextmanager
def _quiet_hub() -> Iterator[None]:
    """No warnings and no telemetry. The program's other uses of the library keep their settings."""
    from huggingface_hub import constants

    library = logging.getLogger("huggingface_hub")
    level, was_private = library.level, constants.HF_HUB_DISABLE_TELEMETRY
    library.setLevel(logging.ERROR)
    constants.HF_HUB_DISABLE_TELEMETRY = True
    try:
        yield
    finally:
        library.setLevel(level)
        constants.HF_HUB_DISABLE_TELEMETRY = was_private
