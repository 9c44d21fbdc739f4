"""Reading an encoder of the BERT family from a folder in the Hugging Face layout.

Only JSON and safetensors are read, so nothing in the folder is ever run.
"""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from safetensors import SafetensorError, deserialize, safe_open

from collins._core.base.errors import CollinsError
from collins._core.training.readers.encoder.pieces import PieceCutter

CONFIG, TOKENIZER, WEIGHTS = FILES = "config.json", "tokenizer.json", "model.safetensors"
FAMILIES = ("bert", "roberta", "xlm-roberta", "camembert")  # the last is RoBERTa by another name
OLD_NAMES = {"LayerNorm.gamma": "LayerNorm.weight", "LayerNorm.beta": "LayerNorm.bias"}
SAMPLE = ("She", "said", ",", "``", "Naïve", "?", "''")  # shows a tokenizer's settings


class Architecture(NamedTuple):
    layers: int
    heads: int
    first_position: int  # RoBERTa's table starts after the row of its padding piece
    positions: int
    epsilon: float


class Affine(NamedTuple):
    """A linear map, with weight[output, input], or the scale and shift of a layer norm."""

    weight: np.ndarray
    bias: np.ndarray


class Layer(NamedTuple):
    """x = attention_norm(x + mix(attention(project(x)))); x = norm(x + narrow(gelu(widen(x))))"""

    project: Affine  # to the queries, keys and values
    mix: Affine
    widen: Affine
    narrow: Affine
    attention_norm: Affine
    norm: Affine


class Pretrained(NamedTuple):
    architecture: Architecture
    cutter: PieceCutter
    pieces: np.ndarray  # [piece] its embedding
    positions: np.ndarray  # [position] its embedding, plus that of the first segment
    norm: Affine
    layers: list[Layer]

    def checksum(self) -> str:
        """Of what parsing uses and not of the files, so that a copy that was saved again fits."""
        sample = self.cutter.cut(SAMPLE).windows.tolist()
        described = [self.architecture.heads, self.cutter.vocabulary(), sample]
        digest = hashlib.sha256(json.dumps(described).encode())
        in_layers = (array for layer in self.layers for affine in layer for array in affine)
        for array in (self.pieces, self.positions, *self.norm, *in_layers):
            digest.update(np.ascontiguousarray(array, "<f4").data)
        return digest.hexdigest()


def read_architecture(file: Path, name: str) -> Architecture:
    """From a `config.json`. Errors call the encoder by this name."""
    try:
        config = json.loads(file.read_bytes())
        family, activation = config["model_type"], config.get("hidden_act", "gelu")
        positions = config.get("position_embedding_type", "absolute")
        if family not in FAMILIES:
            raise CollinsError(
                f"a {family} model; the encoder must be BERT, RoBERTa or XLM-R", name
            )
        if (activation, positions) != ("gelu", "absolute") or config.get("is_decoder"):
            raise CollinsError("the encoder must have gelu and absolute positions", name)
        first = 0 if family == "bert" else int(config.get("pad_token_id", 1)) + 1
        return Architecture(
            int(config["num_hidden_layers"]),
            int(config["num_attention_heads"]),
            first,
            int(config["max_position_embeddings"]) - first,
            float(config.get("layer_norm_eps", 1e-12)),
        )
    except CollinsError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise CollinsError(f"not an encoder's configuration: {error!r}", str(file)) from None


def read_pretrained(folder: Path, layers: int) -> Pretrained:
    """The lowest so many layers."""
    for name in FILES:
        if not (folder / name).is_file():
            raise CollinsError(f"no {name}; an encoder needs {', '.join(FILES)}", str(folder))
    architecture = read_architecture(folder / CONFIG, str(folder))._replace(layers=layers)
    tokenizer = folder / TOKENIZER
    cutter = PieceCutter(tokenizer.read_bytes(), architecture.positions, str(tokenizer))
    raw = cache(lambda: dict(deserialize((folder / WEIGHTS).read_bytes())))
    try:
        with safe_open(folder / WEIGHTS, "numpy") as file:
            names = {_plain_name(name): name for name in file.keys()}  # noqa: SIM118
            return _assemble(architecture, cutter, lambda name: _floats(file, raw, names[name]))
    except KeyError as error:
        raise CollinsError(f"the weights lack {error}", str(folder / WEIGHTS)) from None
    except (SafetensorError, OSError, TypeError, ValueError) as error:
        raise CollinsError(f"cannot read the weights: {error}", str(folder / WEIGHTS)) from None


def _floats(file: Any, raw: Callable[[], dict[str, Any]], name: str) -> np.ndarray:
    """NumPy has no bfloat16, but that is just the upper half of a 32-bit float."""
    if file.get_slice(name).get_dtype() != "BF16":
        return file.get_tensor(name).astype(np.float32, copy=False)
    halves = np.frombuffer(raw()[name]["data"], "<u2").reshape(raw()[name]["shape"])
    return (halves.astype(np.uint32) << 16).view(np.float32)


def _plain_name(name: str) -> str:
    for old, new in OLD_NAMES.items():
        name = name.replace(old, new)
    return name.removeprefix("bert.").removeprefix("roberta.")


def _assemble(
    architecture: Architecture, cutter: PieceCutter, read: Callable[[str], np.ndarray]
) -> Pretrained:
    def affine(name: str) -> Affine:
        return Affine(read(f"{name}.weight"), read(f"{name}.bias"))

    def layer(name: str) -> Layer:
        three = [affine(f"{name}.attention.self.{part}") for part in ("query", "key", "value")]
        return Layer(
            project=Affine(*map(np.concatenate, zip(*three, strict=True))),
            mix=affine(f"{name}.attention.output.dense"),
            widen=affine(f"{name}.intermediate.dense"),
            narrow=affine(f"{name}.output.dense"),
            attention_norm=affine(f"{name}.attention.output.LayerNorm"),
            norm=affine(f"{name}.output.LayerNorm"),
        )

    positions = read("embeddings.position_embeddings.weight")[architecture.first_position :]
    return Pretrained(
        architecture,
        cutter,
        read("embeddings.word_embeddings.weight"),
        positions + read("embeddings.token_type_embeddings.weight")[0],
        affine("embeddings.LayerNorm"),
        [layer(f"encoder.layer.{number}") for number in range(architecture.layers)],
    )
