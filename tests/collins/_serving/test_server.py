"""Starting, stopping, and what a client cannot do to the server or to other clients."""

import http.client
import io
import json
import logging
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from collins._parsing.parser import pipeline_of
from collins._serving import application
from collins._serving.application import Application
from common import run_collins
from live_server import Server


def call(app, path, body=b"", **environ):
    """The status and text of an answer in this process."""
    statuses = []
    usual = {"REQUEST_METHOD": "POST", "PATH_INFO": path, "wsgi.input": io.BytesIO(body)}
    environ = usual | environ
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
    for origin in ("https://site.example", "null", "http://127.0.0.1:1"):
        answer = server.ask("POST", "/", "Hi", {"Origin": origin})
        assert answer.status == 403
        assert not [name for name in answer.headers if name.lower().startswith("access-control")]
    assert server.ask("POST", "/", "Hi", {"Origin": server.url}).status == 200
    proxied = {"Origin": "https://proxy.example", "Sec-Fetch-Site": "same-origin"}
    assert server.ask("POST", "/", "Hi", proxied).status == 200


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


def test_the_time_limit_holds_inside_a_search(server):
    answer = server.annotate("( " * 1000, more={"timeout": 300})
    assert answer.status == 500 and answer.text.startswith("Timeout: the work took over 0.3 s")
    assert all(server.parse(text="She left.").status == 200 for _ in range(9))


def connect(port, sent=b""):
    """A client that takes in little until it reads."""
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 14)
    connection.settimeout(60)
    connection.connect(("127.0.0.1", port))
    connection.sendall(sent)
    return connection


def post(path, body=b""):
    return b"POST %s HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (path, len(body), body)


def read_reply(connection):
    (reply := http.client.HTTPResponse(connection)).begin()
    return reply.read()


MOCK_ROUTES = """
import sys, threading
from collins._serving import application, exchange
def stuck(*_):
    sys.stderr.write("stuck\\n")
    threading.Event().wait()
application.JSON_ROUTES["/stuck"] = stuck
application.JSON_ROUTES["/long"] = lambda *_: exchange.Reply(bytes(32 << 20), "text/plain")
"""


def test_probes_wait_for_no_parse(model_path):
    with Server("-m", model_path, prelude=MOCK_ROUTES) as server, ExitStack() as connections:
        for _ in range(8):
            connections.enter_context(connect(server.port, post(b"/stuck")))
            assert server.process.stderr.readline() == "stuck\n"
        for path in ("/ping", "/live", "/ready"):
            assert server.ask("GET", path).status == 200


def test_a_client_that_stops_reading_is_dropped(model_path):
    impatient = """
from collins._serving import server
server.WAITRESS.update(channel_timeout=1, cleanup_interval=1)
close = server._Channel.handle_close
server._Channel.handle_close = lambda self: (close(self), sys.stderr.write("closed\\n"))
threading.Timer(60, sys.stderr.write, ["still open\\n"]).start()
"""
    with (
        Server("-m", model_path, prelude=MOCK_ROUTES + impatient) as server,
        connect(server.port, post(b"/long")) as connection,
    ):
        assert server.process.stderr.readline() == "closed\n"
        with pytest.raises(http.client.IncompleteRead):
            read_reply(connection)


def test_a_reply_is_sent_whole_after_sigterm_and_nothing_goes_to_disk(model_path):
    no_disk = "import tempfile; tempfile.TemporaryFile = None"
    with (
        Server("-m", model_path, prelude=MOCK_ROUTES + no_disk) as server,
        connect(server.port, post(b"/long", bytes(2 << 20))) as connection,
    ):
        connection.recv(1, socket.MSG_PEEK)
        server.process.send_signal(signal.SIGTERM)
        time.sleep(1)  # a slow client
        assert len(read_reply(connection)) == 32 << 20
        assert server.process.wait() == 0


def test_a_client_that_shuts_its_sending_side_is_answered(server):
    with connect(server.port, post(b"/", b"The dog barked. " * 200)) as connection:
        connection.shutdown(socket.SHUT_WR)
        assert len(json.loads(read_reply(connection))["sentences"]) == 200


def test_connections_leave_descriptors_for_the_work(model_path):
    pytest.importorskip("resource")
    few = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))"
    with Server("-m", model_path, prelude=few) as server, ExitStack() as connections:
        first, *_ = [connections.enter_context(connect(server.port)) for _ in range(80)]
        time.sleep(0.5)  # for it to accept all that it will
        first.sendall(post(b"/tregex?pattern=ROOT", b"Birds fly."))
        assert json.loads(read_reply(first))["sentences"][0]
        connections.close()
        assert server.ask("GET", "/ping").status == 200


def test_it_listens_on_both_loopback_addresses(server):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6")
    with socket.create_connection(("::1", server.port)) as connection:
        connection.sendall(post(b"/ping"))
        assert read_reply(connection) == b"pong\n"


def test_the_size_of_a_reply(server):
    tokens, spaced = ["of", "x" * 1650] * 60, "The dog" + " " * 99_000 + "left."
    for answer in (
        server.parse(tokens=tokens, kbest=50),
        server.parse(tokens=["x" * 90_000, *["."] * 100], kbest=50),
        server.tregex(spaced, "ROOT : __ : __ : __"),
        server.annotate("é" * 50_000 + " a" * 500, more={"parse.maxlen": 9}),
    ):
        assert answer.status == 400 and "the reply would fill over 64 MB" in answer.text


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
