"""Finding an encoder's files: in a folder, in the Hugging Face cache, or else on the hub."""

import logging
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from collins._core.base.errors import CollinsError, log
from collins._core.training.readers.encoder.network import HUB_NAME, Source
from collins._core.training.readers.encoder.pretrained import (
    CONFIG,
    FILES,
    Pretrained,
    read_architecture,
    read_pretrained,
)

BUSY = (429, 500, 502, 503, 504)  # HTTP statuses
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
    except CollinsError as error:
        cause = f"{error.cause}; the download may be damaged, so delete this folder and run again"
        raise CollinsError(cause, str(folder.parents[1])) from None


def _checked(source: Source, folder: Path) -> Pretrained:
    pretrained = read_pretrained(folder, source.layers)
    if pretrained.checksum() != source.checksum:
        cause = f"not the encoder that the model was trained on, {source}: its checksum differs"
        raise CollinsError(cause, str(folder))
    return pretrained


def _fetched(name: str, revision: str | None, files: Sequence[str]) -> Path:
    """The cache's folder for that revision. The hub is asked only for what it lacks."""
    import huggingface_hub as hub

    paths = {file: hub.try_to_load_from_cache(name, file, revision=revision) for file in files}
    if missing := [file for file in files if not isinstance(paths[file], str)]:
        with _one_line_errors(name, revision):
            size = sum(_size_of(name, file, revision) for file in missing)
            if size > 1e6:
                log.info("downloading %s, %.0f MB, which is kept for later runs", name, size / 1e6)
            for file in missing:
                paths[file] = hub.hf_hub_download(name, file, revision=revision)
    return Path(str(paths[files[0]])).parent


def _size_of(name: str, file: str, revision: str | None, pauses: Sequence[int] = (1, 2, 4)) -> int:
    """Like a download, it waits for a busy hub. Unlike one, it ends at once with no network."""
    import huggingface_hub as hub

    try:
        return hub.get_hf_file_metadata(hub.hf_hub_url(name, file, revision=revision)).size or 0
    except hub.errors.HfHubHTTPError as error:
        if error.response.headers.get("X-Error-Code") == "EntryNotFound":
            raise CollinsError(f"no {file}; an encoder needs {', '.join(FILES)}", name) from None
        if not (pauses and error.response.status_code in BUSY):
            raise
    time.sleep(pauses[0])
    return _size_of(name, file, revision, pauses[1:])


@contextmanager
def _one_line_errors(name: str, revision: str | None) -> Iterator[None]:
    library = logging.getLogger("huggingface_hub")
    level = library.level
    library.setLevel(logging.ERROR)
    try:
        yield
    except CollinsError:
        raise
    except Exception as error:  # its errors, and those of its HTTP library, share no narrower kind
        reason = next(iter(str(error).strip().splitlines()), type(error).__name__)[:200]
        pin = f" --revision {revision}" if revision else ""
        raise CollinsError(
            f"cannot fetch the encoder ({reason}); elsewhere, run `hf download {name} "
            f"{' '.join(FILES)}{pin} --local-dir DIR`, and give that folder as --encoder DIR",
            name,
        ) from None
    finally:
        library.setLevel(level)
