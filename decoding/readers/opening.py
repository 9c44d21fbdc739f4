"""Choosing a model's reader. Each is imported only when it is wanted, to keep start-up short."""

from pathlib import Path

from decoding.cache.prefixes import PrefixCache
from decoding.readers.reader import Reader
from training.model import Model
from training.readers.encoder.network import EncoderNetwork
from training.readers.extras import require
from training.readers.lstm.network import LstmNetwork
from treebank.errors import CollinsError
from treebank.reading.files import PathLike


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
        from decoding.readers.encoder.reader import EncoderReader

        return EncoderReader(model, network, Path(encoder) if encoder else None)
    if encoder:
        raise CollinsError("an encoder was given, but the model has none; `-m accurate` has one")
    if isinstance(network, LstmNetwork):
        from decoding.readers.lstm.reader import LstmReader

        return LstmReader(model, network)
    from decoding.readers.incremental.reader import IncrementalReader

    return IncrementalReader(model, network if guided else None, cache or PrefixCache(0))
