"""Training a guide on a pretrained encoder, and choosing its settings."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from collins._running.parallel import available_cores, batched_map
from collins._running.progress import with_time_left
from collins._training.material import Material, Recipe, Tuning
from decoding.encoder.prepared import writable_cache
from decoding.encoder.reader import SentenceReader
from decoding.search.calibration import calibrate
from decoding.search.tokens import PackedSentence, Packer
from training.encoder.locating import choose_encoder
from training.finetuning.learning import Learner
from training.finetuning.lessons import Lessons
from training.guide.encoder import EncoderNetwork, Head, Update
from training.guide.guide import Guide
from training.model import Model
from training.silver import curriculum
from treebank.errors import CollinsError, log
from treebank.transforms import to_penn_tree
from treebank.tree import Tree

MAX_WORDS = 150  # in a tree that is learnt from; memory grows with the square
WORDS_TO_READ, FEWEST_EPOCHS, MOST_EPOCHS = 550_000, 3, 20
BEAM = 10.0  # the search costs little beside the encoder
WEIGHTS, THRESHOLDS = (1.0, 0.5, 2.0), (-3.0, -5.0)  # where F1 is level, the first stays


class Teacher:
    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._cores = recipe, recipe.cores or available_cores()
        self._source, self._pretrained = choose_encoder(str(recipe.encoder), recipe.layers)
        self._frozen = min(recipe.frozen, self._source.layers - 1)

    def teach(self, material: Material, tuning: Tuning) -> Guide:
        epochs = self._epochs(material, tuning.held_out)
        checkpoint = writable_cache() / f"{self._digest(material, epochs)}.checkpoint"
        network = self._learn(material, tuning.model, epochs, checkpoint)
        log.info("choosing the search's settings on %d trees", len(tuning.trees))
        golds = [to_penn_tree(tree) for tree in tuning.trees]
        guides = [Guide(network, weight, each, BEAM) for each in THRESHOLDS for weight in WEIGHTS]
        guide = calibrate(tuning.model, guides, golds, self._read(network, tuning.model, golds))
        with suppress(OSError):
            os.remove(checkpoint)
        return guide

    def _epochs(self, material: Material, held_out: np.ndarray) -> list[np.ndarray]:
        """The numbers of the trees to read in each."""
        lengths = material.trees.lengths
        if not len(taught := np.flatnonzero(~held_out & (lengths <= MAX_WORDS))):
            raise CollinsError(f"no tree to learn from has {MAX_WORDS} words or fewer")
        usual = np.clip(round(WORDS_TO_READ / lengths[taught].sum()), FEWEST_EPOCHS, MOST_EPOCHS)
        gold, count = int((taught < material.gold).sum()), self._recipe.epochs or int(usual)
        return [taught[each] for each in curriculum(gold, len(taught) - gold, count)]

    def _digest(self, material: Material, epochs: list[np.ndarray]) -> str:
        """Of all that decides a run, so that the same command finds its checkpoint."""
        trees = material.trees
        settings = self._source.checksum, self._frozen, material.gold, trees.labels, trees.spellings
        digest = hashlib.sha256(ascii(settings).encode())
        for array in (trees.nodes, *epochs):
            digest.update(array.tobytes())
        return digest.hexdigest()[:24]

    def _learn(
        self, material: Material, model: Model, epochs: list[np.ndarray], checkpoint: Path
    ) -> EncoderNetwork:
        lessons = Lessons(material.trees, model.symbols, self._pretrained.cutter)
        learner = Learner(self._pretrained, model.symbols, self._frozen)
        log.info("fine-tuning for %d epochs on %d cores", len(epochs), self._cores)
        learner.learn(lessons, epochs, checkpoint, self._cores, with_time_left)
        del self._pretrained
        # At the file's precision, so that the model parses the same once it is saved.
        updates = (Update(*(each.astype("f2") for each in update)) for update in learner.updates)
        head = Head(*(each.astype("f2").astype("f4") for each in learner.head))
        return EncoderNetwork(self._source, tuple(updates), head)

    def _read(
        self, network: EncoderNetwork, model: Model, golds: list[Tree]
    ) -> list[PackedSentence]:
        """The trees' bare words, as the encoder will read them in parsing."""
        reader, packer = SentenceReader(network, model.symbols.first_tag, None), Packer(model)

        def read(batch: list[list[str]]) -> list[PackedSentence]:
            return reader.read(batch, [packer.pack(words, [None] * len(words)) for words in batch])

        sentences = ([leaf.word for leaf in gold.leaves()] for gold in golds)
        return [packed for _, packed in batched_map(read, sentences, self._cores)]
