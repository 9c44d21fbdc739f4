"""Fetching an encoder, from a mock of the hub on this machine."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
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
        self.server.tokens.add(self.headers["Authorization"])
        if self.server.refusals:
            status = self.server.refusals.pop()
            return status and self.send_error(status)  # None drops the connection
        if not (self.server.folder / self.path.rpartition("/")[2]).exists():
            self.send_response(404)
            self.send_header("X-Error-Code", "EntryNotFound")
            return self.end_headers()
        if self.path.split("/")[-2] not in (self.server.latest, "main"):
            return self.send_error(404)
        body = (self.server.folder / self.path.rpartition("/")[2]).read_bytes()
        self.send_response(200)
        self.send_header("X-Repo-Commit", self.server.latest)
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
        server.refusals, server.tokens, server.latest = [], set(), REVISION
        settings = {
            "HF_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
            "HF_HOME": str(tmp_path / "home"),
            "HF_HUB_CACHE": str(tmp_path / "hub"),
            "COLLINS_CACHE_DIR": str(tmp_path / "cache"),
            "NO_PROXY": "127.0.0.1",
        }

        def parse(*flags, **more):
            environment = os.environ | settings | more
            return run_collins("parse", "-m", tmp_path / "m", *flags, stdin="Go.", env=environment)

        server.parse, server.environment = parse, os.environ | settings
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_an_encoder_is_announced_and_fetched_once(hub, tmp_path):
    first = hub.parse()
    assert first.returncode == 0 and "downloading tiny/encoder" in first.stderr
    assert all("/resolve/" in path for path in hub.requests)  # no telemetry
    hub.requests.clear()
    shutil.rmtree(tmp_path / "cache")
    assert hub.parse().stdout == first.stdout and not hub.requests
    shutil.rmtree(tmp_path / "hub")
    assert hub.parse().stdout == first.stdout and not hub.requests


def test_offline_there_is_one_line_and_a_folder_serves(hub, encoder_folder):
    failed = hub.parse(HF_HUB_OFFLINE="1")
    [line] = failed.stderr.splitlines()
    assert failed.returncode == 1 and f"/tiny/encoder/tree/{REVISION} in a folder" in line
    assert hub.parse("--encoder", encoder_folder).stdout.startswith("(TOP") and not hub.requests


def test_a_broken_download_is_not_used(hub, tmp_path):
    hub.is_broken = True
    assert "cannot fetch the encoder" in hub.parse().stderr
    assert not [*tmp_path.glob("cache/*")]
    hub.is_broken = False
    assert hub.parse().stdout.startswith("(TOP")


@pytest.mark.parametrize("refusals", [[503, 429], [408], [None]])
def test_a_busy_hub_is_asked_again(hub, refusals):
    hub.refusals += refusals
    assert hub.parse().stdout.startswith("(TOP") and not hub.refusals


def test_the_users_token_is_not_sent_for_the_shipped_encoder(hub, model_path, tmp_path):
    model, name = load_model(model_path), "FacebookAI/roberta-base"
    save_model(with_random_guide(model, hub.folder, name=name, revision=REVISION), tmp_path / "r")
    assert hub.parse("-m", tmp_path / "r", HF_TOKEN="mock").returncode == 0 and hub.tokens == {None}
    shutil.rmtree(tmp_path / "cache")
    assert hub.parse(HF_TOKEN="mock").returncode == 0 and "Bearer mock" in hub.tokens


def test_training_takes_an_unpinned_encoder_as_it_stands(hub):
    program = (
        "from collins._core.training.readers.encoder.locating import choose_encoder;"
        "print(choose_encoder('tiny/encoder', None)[0].revision)"
    )
    for revision in (REVISION, "b" * 40):
        hub.latest = revision
        found = subprocess.check_output([sys.executable, "-c", program], env=hub.environment)
        assert found.decode().strip() == revision


def test_a_damaged_download_is_fetched_again(hub, tmp_path):
    hub.parse()
    shutil.rmtree(tmp_path / "cache")
    [weights] = tmp_path.glob("hub/*/snapshots/*/model.safetensors")
    weights.write_bytes(weights.read_bytes()[:-400] + bytes(400))
    mended = hub.parse()
    assert mended.stdout.startswith("(TOP") and "is damaged" in mended.stderr
    shutil.rmtree(tmp_path / "cache")
    assert "is damaged" not in hub.parse().stderr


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
