"""Starting, stopping, and what a client cannot do to the server or to other clients."""

import io
import json
import logging
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from collins._parsing.parser import pipeline_of
from collins._serving import application, parsing
from collins._serving.application import Application
from common import run_collins
from live_server import Server


def call(app, path, body=b"", **environ):
    """The status and text of an answer in this process."""
    statuses = []
    usual = {"REQUEST_METHOD": "POST", "PATH_INFO": path, "wsgi.input": io.BytesIO(body)}
    environ = usual | {"waitress.client_disconnected": lambda: False} | environ
    body = b"".join(app(environ, lambda status, headers: statuses.append(status)))
    return int(statuses[0][:3]), body.decode()


@pytest.fixture
def app(english):
    app = Application("127.0.0.1")
    app.start(pipeline_of(english))
    return app


def test_sigterm_ends_it_and_no_text_was_logged(model_path):
    with Server("-m", model_path) as server:
        assert server.announced == f"collins: serving at {server.url}/\n"
        assert "login" not in server.log
        assert server.parse(tokens=["We", "haven't", "secrets"]).status == 200
        assert server.parse(tokens=[["secret", "SECRET"]]).status == 400
        assert server.tregex("A secret.", "ROOT").json()["sentences"][0]
        assert server.ask("GET", "/secret").status == 404
        assert server.stop(signal.SIGTERM) == (0, "")


def test_it_serves_a_model_with_an_encoder_until_ctrl_c(encoder_model_path, encoder_folder):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's & ignores it
    with Server("-m", encoder_model_path, "--encoder", encoder_folder) as server:
        signal.signal(signal.SIGINT, previous)
        assert len(server.annotate("The boats float. Gulls fly.").json()["sentences"]) == 2
        assert server.stop(signal.SIGINT) == (130, "collins: interrupted\n")


def test_listening_widely_is_announced_and_takes_any_host(model_path):
    with Server("-m", model_path, "--host", "0.0.0.0") as server:
        assert "there is no login" in server.log
        assert server.ask("GET", "/ping", headers={"Host": "parser.example"}).status == 200


def test_a_port_in_use_or_a_missing_model_is_one_line(server, tmp_path):
    done = run_collins("serve", "--port", server.port)
    cause = f"cannot listen on 127.0.0.1, port {server.port}: Address already in use"
    assert (done.returncode, done.stderr) == (1, f"collins: error: {cause}\n")
    done = run_collins("serve", "--port", 0, "-m", tmp_path / "none.model")
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "none.model" in done.stderr


def test_other_commands_import_none_of_it():
    program = (
        "import sys; from collins._cli import COMMANDS, _command_parser; import argparse;"
        "[_command_parser(n, argparse.ArgumentParser().add_subparsers()) for n in COMMANDS];"
        "print([name for name in sys.modules if 'serv' in name or 'waitress' in name])"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert loaded == "['collins._cli.parsing.serve']\n"


def test_it_is_live_but_not_ready_while_loading():
    app = Application("127.0.0.1")
    assert (call(app, "/live")[0], call(app, "/ready")[0]) == (200, 503)


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((name, 200) for name in ("localhost", "LocalHost:80", "127.0.0.1:1", "[::1]:9", "[::1]")),
        *((name, 403) for name in ("site.example", "localhost.example:80", "127.0.0.1.example")),
    ],
)
def test_a_foreign_host_is_refused(server, host, status):
    for method, path in (("GET", "/"), ("GET", "/ping"), ("POST", "/")):
        assert server.ask(method, path, headers={"Host": host}).status == status


def test_other_sites_may_link_to_the_page_and_no_more(server):
    foreign = {"Origin": "https://site.example", "Sec-Fetch-Site": "cross-site"}
    assert server.ask("GET", "/", headers=foreign).status == 200
    assert server.ask("POST", "/", "Hi", foreign).status == 403
    answer = server.ask("POST", "/", "Hi", {"Origin": "https://site.example"})
    assert not [name for name in answer.headers if name.lower().startswith("access-control")]


@pytest.mark.parametrize("path", ["/shutdown?key=1", "/page/routes.py", "/page/../limits.py"])
def test_no_path_names_a_file_or_stops_it(server, path):
    assert server.ask("GET", path).status == 404
    assert server.ask("GET", "/ping").status == 200


def test_the_size_of_a_request(server):
    assert server.annotate("🐟 " * 33_333 + "a", "tokenize").status == 200
    for path in ("/", "/tregex"):
        answer = server.annotate("🐟 " * 33_333 + "ab", path=path, pattern="NP")
        assert answer.status == 400 and "100,001 characters" in answer.text
    assert server.ask("POST", "/", headers={"Content-Length": str(5 << 20)}).status == 413


def test_work_stops_when_its_time_is_up(server):
    answer = server.annotate("The dog barked. " * 6000, more={"timeout": 1})
    assert answer.status == 500 and answer.text.startswith("Timeout: the work took over 0.001 s")


def test_work_stops_when_the_client_has_gone(app, monkeypatch):
    decoded, decode = [], app._pipeline.decode
    monkeypatch.setattr(
        app._pipeline, "decode", lambda batch: decoded.extend(batch) or decode(batch)
    )
    has_gone = {"waitress.client_disconnected": lambda: bool(decoded)}
    assert call(app, "/", b"The dog barked. " * 2000, **has_gone)[0] == 500
    assert len(decoded) == parsing.WORDS_AT_ONCE // 4


def test_a_fault_of_ours_is_logged_without_its_message(app, monkeypatch, caplog):
    def fail(request, pipeline):
        raise KeyError(request.body)

    monkeypatch.setitem(application.JSON_ROUTES, "/parse", fail)
    with caplog.at_level(logging.ERROR, "collins"):
        status, text = call(app, "/parse", b"secret")
    assert status == 500 and "KeyError" in caplog.text and "secret" not in caplog.text + text


def test_costly_patterns_are_stopped_and_others_are_served(server):
    text = "a" * 60 + "b " + "The dog saw the cat and " * 8 + "left."
    costly = [
        "/^(a|aa|aaa)+\\1$/",
        "/((a{999}){999}){999}/",
        "__=a" + " << __" * 9 + " < NO",
    ]
    with ThreadPoolExecutor() as threads:
        answers = [threads.submit(server.tregex, text, pattern) for pattern in costly]
        assert server.parse(text="She left.").status == 200
    for answer in answers:
        assert answer.result().text == "Timeout: a pattern may take 3 s and 1 GB\n"
    assert "would fill over 10 MB" in server.tregex("a" * 90_000, "__ : __ : __ : __ : __").text
    assert server.tregex("She left.", "VP").json()["sentences"][0]["0"]["spanString"] == "left"


def test_silent_slow_and_vanished_clients_hold_up_nobody(server):
    body = json.dumps({"text": "The dog barked at the cat. " * 200}).encode()
    whole = b"POST /parse HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)
    with ExitStack() as connections:
        first = connections.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        # Of each kind there are more than the server has threads: silent, halting, and not reading.
        for sent in [b""] * 150 + [whole[:20], whole[:-9], whole] * 10:
            connection = connections.enter_context(socket.socket())
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            connection.connect(("127.0.0.1", server.port))
            connection.sendall(sent)
        assert server.parse(text="She left.").status == 200
        first.sendall(whole)  # it is still open, so we did not wait for silent ones to be dropped
        assert first.recv(12) == b"HTTP/1.1 200"
    assert server.parse(text="She left.").status == 200


def test_a_long_reply_and_the_one_behind_it_arrive_whole(server):
    text = b"word " * 20_000
    long = b"POST /?annotators=tokenize HTTP/1.1\r\nContent-Length: 100000\r\n\r\n" + text
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 14)
        connection.settimeout(60)
        connection.connect(("127.0.0.1", server.port))
        connection.sendall(long + b"GET /ping HTTP/1.1\r\nConnection: close\r\n\r\n")
        received = connection.makefile("rb").read()
    assert received.count(b"originalText") == 20_000 and received.endswith(b"pong\n")


def test_clients_at_once_get_what_one_gets(server):
    def ask(number):
        text = f"The {number} boats that left at dawn came back with fish. We ate {number}."
        answers = server.annotate(text, ""), server.parse(text=text, kbest=3, confidence=True)
        return [answer.json() for answer in answers]

    with ThreadPoolExecutor(32) as threads:
        together = list(threads.map(ask, range(64)))
    assert together == [*map(ask, range(64))]
