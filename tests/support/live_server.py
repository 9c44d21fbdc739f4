"""A real `collins serve` on a free port of the loopback address, and ways to ask it."""

import http.client
import json
import subprocess
import sys
from importlib import import_module
from typing import NamedTuple
from urllib.parse import urlencode

from common import lacking

PLAIN_TEXT = {"Content-Type": "text/plain; charset=utf-8"}


def client_module(name):
    try:
        return import_module(name)
    except ImportError:
        lacking(name)


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    def json(self):
        assert self.status == 200, self.text
        return json.loads(self.body)


class Client:
    def __init__(self, port):
        self.port, self.url = port, f"http://127.0.0.1:{port}"

    def ask(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            body = body.encode() if isinstance(body, str) else body
            connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            return Answer(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def annotate(self, text, annotators="parse", more=None, path="/", **query):
        query["properties"] = json.dumps({"annotators": annotators, **(more or {})})
        return self.ask("POST", f"{path}?{urlencode(query)}", text, PLAIN_TEXT)

    def tregex(self, text, pattern):
        return self.annotate(text, path="/tregex", pattern=pattern)

    def parse(self, **fields):
        return self.ask("POST", "/parse", json.dumps(fields))


class Server(Client):
    def __init__(self, *flags, prelude=""):
        """`prelude` is Python that the server's process runs first."""
        program = f"{prelude}\nimport runpy; runpy.run_module('collins', run_name='__main__')"
        command = [sys.executable, "-c", program, "serve", "--port", "0", *map(str, flags)]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8")
        self.log = ""
        while "serving at" not in (line := self.process.stderr.readline()):
            assert line, self.log
            self.log += line
        self.announced = line
        super().__init__(int(line.rpartition(":")[2].strip("/\n")))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def stop(self, signal):
        """The exit status, and what it wrote after its address."""
        self.process.send_signal(signal)
        rest = self.process.stderr.read()
        return self.process.wait(), rest
