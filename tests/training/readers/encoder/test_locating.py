"""Fetching an encoder, from a mock of the hub on this machine."""

import hashlib
import json
import os
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import collins
from collins._core.training.modelfile import load_model, save_model
from common import run_collins
from tiny_encoder import needs, with_random_guide, write_encoder

REVISION = "a" * 40


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append(self.path)
        if self.server.refusals:
            return self.send_error(self.server.refusals.pop())
        if not (self.server.folder / self.path.rpartition("/")[2]).exists():
            self.send_response(404)
            self.send_header("X-Error-Code", "EntryNotFound")
            return self.end_headers()
        if not self.path.startswith(f"/tiny/encoder/resolve/{REVISION}/"):
            return self.send_error(404)
        body = (self.server.folder / self.path.rpartition("/")[2]).read_bytes() + b" " * (
            3_000_000 * self.path.endswith("config.json")
        )
        self.send_response(200)
        self.send_header("X-Repo-Commit", REVISION)
        self.send_header("ETag", hashlib.sha1(body).hexdigest())
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return body

    def do_GET(self):
        if self.server.is_broken and self.path.endswith("safetensors"):
            self.send_error(403)
        elif body := self.do_HEAD():
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(encoder_folder, model_path, tmp_path):
    model = load_model(model_path)
    model = with_random_guide(model, encoder_folder, name="tiny/encoder", revision=REVISION)
    save_model(model, tmp_path / "m")
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.folder, server.requests, server.is_broken = encoder_folder, [], False
        server.refusals = []
        settings = {
            "HF_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
            "HF_HUB_CACHE": str(tmp_path / "hub"),
            "COLLINS_CACHE_DIR": str(tmp_path / "cache"),
            "NO_PROXY": "127.0.0.1",
        }

        def parse(*flags, **more):
            environment = os.environ | settings | more
            return run_collins("parse", "-m", tmp_path / "m", *flags, stdin="Go.", env=environment)

        server.parse = parse
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_an_encoder_is_announced_and_fetched_once(hub, tmp_path):
    first = hub.parse()
    assert first.returncode == 0 and "downloading tiny/encoder, 3 MB" in first.stderr
    hub.requests.clear()
    shutil.rmtree(tmp_path / "cache")
    assert hub.parse().stdout == first.stdout and not hub.requests
    shutil.rmtree(tmp_path / "hub")
    assert hub.parse().stdout == first.stdout and not hub.requests


def test_offline_there_is_one_line_and_a_folder_serves(hub, encoder_folder):
    failed = hub.parse(HF_HUB_OFFLINE="1")
    [line] = failed.stderr.splitlines()
    assert failed.returncode == 1 and "hf download tiny/encoder" in line and REVISION in line
    assert hub.parse("--encoder", encoder_folder).stdout.startswith("(TOP") and not hub.requests


def test_a_broken_download_is_not_used(hub, tmp_path):
    hub.is_broken = True
    assert "cannot fetch the encoder" in hub.parse().stderr
    assert not [*tmp_path.glob("cache/*")]
    hub.is_broken = False
    assert hub.parse().stdout.startswith("(TOP")


def test_a_busy_hub_is_asked_again(hub):
    hub.refusals += [503, 429]
    assert hub.parse().stdout.startswith("(TOP") and not hub.refusals


def test_a_damaged_download_names_what_to_delete(hub, tmp_path):
    hub.parse()
    shutil.rmtree(tmp_path / "cache")
    [weights] = tmp_path.glob("hub/*/snapshots/*/model.safetensors")
    weights.write_bytes(weights.read_bytes()[:-400] + bytes(400))
    folder = tmp_path / "hub" / "models--tiny--encoder"
    assert f"{folder}: " in (error := hub.parse().stderr) and "delete this folder" in error
    shutil.rmtree(folder)
    assert hub.parse().stdout.startswith("(TOP")


def test_a_file_that_the_hub_lacks_is_named(hub, tmp_path):
    hub.folder = shutil.copytree(hub.folder, tmp_path / "copy")
    (hub.folder / "model.safetensors").unlink()
    assert "tiny/encoder: no model.safetensors" in hub.parse().stderr


def test_weights_in_bfloat16_are_read(encoder_folder, tmp_path):
    needs("torch")
    from safetensors.torch import load_file, save_file

    from collins._core.training.readers.encoder.pretrained import read_pretrained

    file = shutil.copytree(encoder_folder, tmp_path / "copy") / "model.safetensors"
    halves = {name: each.bfloat16() for name, each in load_file(file).items()}
    save_file(halves, file)
    found = read_pretrained(file.parent, 2).checksum()
    save_file({name: each.float() for name, each in halves.items()}, file)
    assert found == read_pretrained(file.parent, 2).checksum()


def test_another_encoder_is_refused(encoder_model_path, tmp_path):
    collins.load(encoder_model_path)
    with pytest.raises(collins.CollinsError, match="checksum differs"):
        collins.load(encoder_model_path, encoder=write_encoder(tmp_path, seed=1))


@pytest.mark.parametrize("name", ["config.json", "tokenizer.json", "model.safetensors"])
def test_a_missing_or_damaged_file_is_named(encoder_model_path, encoder_folder, tmp_path, name):
    copy = shutil.copytree(encoder_folder, tmp_path / "copy")
    (copy / name).write_bytes((copy / name).read_bytes()[:100])
    with pytest.raises(collins.CollinsError, match=name):
        collins.load(encoder_model_path, encoder=copy)
    (copy / name).rename(copy / "pytorch_model.bin")  # a pickle is never read
    with pytest.raises(collins.CollinsError, match=f"no {name}"):
        collins.load(encoder_model_path, encoder=copy)


def test_another_architecture_is_refused_before_its_weights_are_read(encoder_folder, tmp_path):
    from collins._core.training.readers.encoder.locating import choose_encoder

    (tmp_path / "config.json").write_text(json.dumps({"model_type": "gpt2"}))
    with pytest.raises(collins.CollinsError, match="gpt2 model; the encoder must be BERT"):
        choose_encoder(str(tmp_path), None)
    with pytest.raises(collins.CollinsError, match="has 2 layers"):
        choose_encoder(str(encoder_folder), 3)
