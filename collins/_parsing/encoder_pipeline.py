"""The way through a model whose guide is a pretrained encoder."""

from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from collins._parsing.packing import Checked
from collins._parsing.pipeline import Pipeline
from collins._parsing.repeats import Repeats, stored_sentences
from collins._parsing.settings import Settings
from decoding.search.cachefile import engine_of, read_cache, write_cache
from decoding.search.results import Decoding
from decoding.search.tokens import PackedSentence
from training.encoder.extras import require
from training.model import Model
from treebank.errors import CollinsError
from treebank.reading.files import PathLike


class EncoderPipeline(Pipeline):
    cache: Repeats

    def __init__(self, model: Model, settings: Settings) -> None:
        if settings.engine == "reference":
            raise CollinsError("the reference engine reads word by word, so it takes no encoder")
        require("encoder")
        from decoding.encoder.reader import SentenceReader

        assert model.encoder
        folder = Path(settings.encoder) if settings.encoder else None
        self._reader = SentenceReader(model.encoder, model.symbols.first_tag, folder)
        super().__init__(model, replace(settings, cache_size=0))
        self.settings, self.cache = settings, Repeats(settings.cache_size)

    def _in_full(self, batch: list[Checked]) -> list[PackedSentence]:
        return self._reader.read([each.sentence.words for each in batch], super()._in_full(batch))

    def _best(self, batch: list[Checked], is_fed: bool) -> list[Decoding]:
        def anew(indices: list[int]) -> list[Decoding]:
            return self.decoder.decode(self._in_full([batch[index] for index in indices]))

        return self.cache.decode([each.sentence for each in batch], anew)

    def save_cache(self, path: PathLike) -> None:
        write_cache(path, self.owner(), self._engine(), self.cache.arrays())

    def load_cache(self, path: PathLike) -> None:
        with read_cache(path, self.owner()) as (engine, arrays):
            if engine == self._engine():
                self.cache.refill(arrays)
            else:
                self._best([*map(self.pack, stored_sentences(arrays))], False)
        self.cache.reset_counts()

    def _engine(self) -> str:
        return engine_of(self.decoder) + version("ctranslate2")
