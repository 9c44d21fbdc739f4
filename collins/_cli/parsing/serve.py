"""Parse over HTTP: a page to type in, a JSON route, and the CoreNLP server's protocol."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from collins._cli.options import MODEL_HELP, add_encoder


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-m", "--model", help=MODEL_HELP)
    add_encoder(parser)
    add("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
    add("--port", type=_port, default=9000, help="0 takes any free one (default: 9000)")


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 1 << 16):
        raise ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def run(args: Namespace) -> None:
    from collins._serving.server import serve

    serve(args.host, args.port, args.model, args.encoder)
