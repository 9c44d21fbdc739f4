"""Choosing a model's reader. Each is imported only when it is wanted, to keep start-up short."""

from pathlib import Path

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike
from collins._core.decoding.cache.prefixes import PrefixCache
from collins._core.decoding.readers.reader import Reader
from collins._core.training.model import Model
from collins._core.training.readers.encoder.network import EncoderNetwork
from collins._core.training.readers.extras import require
from collins._core.training.readers.lstm.network import LstmNetwork


def open_reader(
    model: Model,
    guided: bool = True,
    cache: PrefixCache | None = None,
    encoder: PathLike | None = None,
) -> Reader:
    """`encoder` is a folder with a copy of the model's. Even with no guide, a reader gives tags."""
    network = model.guide.network if model.guide else None
    if isinstance(network, EncoderNetwork):
        require("encoder")
        from collins._core.decoding.readers.encoder.reader import EncoderReader

        return EncoderReader(model, network, Path(encoder) if encoder else None)
    if encoder:
        raise CollinsError("an encoder was given, but the model has none; `-m accurate` has one")
    if isinstance(network, LstmNetwork):
        from collins._core.decoding.readers.lstm.reader import LstmReader

        return LstmReader(model, network)
    from collins._core.decoding.readers.incremental.reader import IncrementalReader

    return IncrementalReader(model, network if guided else None, cache or PrefixCache(0))
