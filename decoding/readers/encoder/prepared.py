"""An encoder with a model's updates merged in, in 8 bits, as CTranslate2 runs it.

Making one takes seconds, so it is kept on disk: as a zip archive, whose checksums show damage.
Its name is a digest of all that it was made from.
"""

import hashlib
import os
import tempfile
import zipfile
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from collins._core.base.compiled.storage import cache_folders, writable_cache
from collins._core.base.errors import CollinsError, log
from collins._core.base.writing import write_atomically
from collins._core.training.readers import one_thread
from collins._core.training.readers.encoder.network import MAPS, EncoderNetwork
from collins._core.training.readers.encoder.pretrained import (
    FILES,
    TOKENIZER,
    Affine,
    Layer,
    Pretrained,
)

Files = dict[str, bytes]

LAYOUT = 1  # another number has every encoder prepared again
POSITIONS = "positions"


def prepared_files(network: EncoderNetwork, folder: Path | None) -> Files:
    """`folder` holds a copy of the encoder. Only the first call for a model writes anything."""
    if not (folder or network.source.revision):
        folder = Path(network.source.name)
    if folder and not folder.is_dir():
        raise CollinsError("no such folder; --encoder DIR says where the encoder is", str(folder))
    name = f"{_digest(network, folder)}.encoder"
    for place in cache_folders():
        with suppress(OSError, zipfile.BadZipFile, EOFError), zipfile.ZipFile(place / name) as kept:
            return {member: kept.read(member) for member in kept.namelist()}
    from collins._core.training.readers.encoder.locating import find_encoder

    pretrained = find_encoder(network.source, folder)
    log.info("preparing the encoder; this takes some seconds, and is kept for later runs")
    files = _converted(_merged(pretrained, network))
    _keep(files, name)
    return files


def _digest(network: EncoderNetwork, folder: Path | None) -> str:
    """A folder whose files have changed gets another, so that it is checked again."""
    found = [os.stat(folder / name) for name in FILES if folder and (folder / name).exists()]
    stamps = [(status.st_size, int(status.st_mtime)) for status in found]
    made_by = LAYOUT, version("ctranslate2")  # one version may not read what another wrote
    made_from = made_by, network.source.checksum, folder and os.path.realpath(folder), stamps
    digest = hashlib.sha256(repr(made_from).encode())
    for update in network.updates:
        for array in update:
            digest.update(np.ascontiguousarray(array, "<f2").data)
    return digest.hexdigest()[:24]


def _merged(pretrained: Pretrained, network: EncoderNetwork) -> Pretrained:
    """W + up·down, in place, for each map of the top layers."""
    with one_thread():
        for name, (downs, ups) in zip(MAPS, network.updates, strict=True):
            for layer, down, up in zip(pretrained.layers[-len(ups) :], downs, ups, strict=True):
                weight = getattr(layer, name).weight
                if weight.shape != (len(up), down.shape[1]):
                    raise CollinsError("the model does not fit its encoder", str(network.source))
                weight += up.astype(np.float32) @ down.astype(np.float32)
    return pretrained


def _converted(pretrained: Pretrained) -> Files:
    from ctranslate2 import specs

    layers, heads, _, positions, epsilon = pretrained.architecture
    encoder = specs.TransformerEncoderSpec(
        layers, heads, pre_norm=False, activation=specs.Activation.GELU, layernorm_embedding=True
    )
    encoder.scale_embeddings = False
    encoder.embeddings[0].weight = pretrained.pieces
    encoder.position_encodings.encodings = pretrained.positions
    _set_norm(encoder.layernorm_embedding, pretrained.norm)
    for layer_spec, layer in zip(encoder.layer, pretrained.layers, strict=True):
        _set_layer(layer_spec, layer)
    spec = specs.TransformerEncoderModelSpec(encoder)
    spec.config.layer_norm_epsilon = epsilon
    spec.register_vocabulary([*map(str, range(len(pretrained.pieces)))])  # we give it numbers
    spec.validate()
    spec.optimize("int8")
    with tempfile.TemporaryDirectory() as folder:
        spec.save(folder)
        files = {file.name: file.read_bytes() for file in Path(folder).iterdir()}
    return files | {TOKENIZER: pretrained.cutter.definition, POSITIONS: b"%d" % positions}


def _set_layer(spec: Any, layer: Layer) -> None:
    linears = *spec.self_attention.linear, spec.ffn.linear_0, spec.ffn.linear_1
    for linear, name in zip(linears, MAPS, strict=True):
        linear.weight, linear.bias = getattr(layer, name)
    _set_norm(spec.self_attention.layer_norm, layer.attention_norm)
    _set_norm(spec.ffn.layer_norm, layer.norm)


def _set_norm(spec: Any, norm: Affine) -> None:
    spec.gamma, spec.beta = norm


def _keep(files: Files, name: str) -> None:
    try:
        with write_atomically(writable_cache() / name) as file, zipfile.ZipFile(file, "w") as kept:
            for member, contents in files.items():
                kept.writestr(member, contents)
    except CollinsError as error:
        log.warning("%s; the encoder is prepared again in every run", error)
