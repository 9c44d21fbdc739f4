"""What a CoreNLP request asks for: its properties, its annotators and its text."""

import re
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import parse_qsl, unquote, unquote_plus

from collins._core.base.errors import CollinsError
from collins._serving.exchange import Request
from collins._serving.limits import MAX_SECONDS, SECONDS

# Each annotator, and what it adds to the tokens and sentences that every reply has.
ANNOTATORS = {
    "tokenize": (),
    "ssplit": (),
    "pos": ("pos",),
    "lemma": ("pos", "lemma"),
    "parse": ("pos", "parse"),
    "depparse": ("pos", "depparse"),
}
NOT_OFFERED = ("parse.binaryTrees", "parse.originalDependencies")
CHARSETS = re.compile(r"(?i)utf-?(8|16|16-?[bl]e)|(us-)?ascii|latin-?1|iso-?8859-1|windows-1252")

# Clients send JSON, a printed Python dictionary, or less: brackets and quotes are optional.
QUOTED = r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
PAIR = re.compile(
    rf"""({QUOTED}|[\w.]+)\s*(?::|->|=>)\s*({QUOTED}|\[[^\]]*\]|[^,;\t\n]*)[\s,;]*""", re.DOTALL
)


class Properties(dict[str, str]):
    """Those that we do not know are ignored, as CoreNLP ignores them."""

    def __init__(self, request: Request) -> None:
        super().__init__(parse_qsl(request.header("QUERY_STRING")))
        self.update(_pairs(unquote(self.get("properties") or self.get("props", ""))))
        for name in ("pipelineLanguage", "tokenize.language"):
            self.choice(name, "en", "english")
        for name in self:
            if name.endswith((".model", ".models")):
                raise CollinsError(f"no request can set {name}: `collins serve -m` picks the model")
            if name in NOT_OFFERED and self.is_on(name):
                raise CollinsError(f"{name} is not offered; we have Penn trees and basic UD")
        request.allow(min(self.number("timeout") / 1000 or SECONDS, MAX_SECONDS))

    def is_on(self, name: str, default: bool = False) -> bool:
        return self.get(name, str(default)).lower() == "true"

    def choice(self, name: str, *offered: str) -> str:
        """The first is the default."""
        if (value := self.get(name, offered[0]).lower()) not in offered:
            raise CollinsError(
                f"{name} {value[:40]!r} is not offered; we have {', '.join(offered)}"
            )
        return value

    def number(self, name: str) -> int:
        """0 if it is absent or negative, which both mean "no limit"."""
        try:
            return min(max(int(self.get(name, 0)), 0), 1 << 31)
        except ValueError:
            raise CollinsError(f"{name} must be a whole number") from None

    def layers(self) -> set[str]:
        """Which of pos, lemma, parse and depparse the reply must hold. By default, all."""
        names = re.findall(r"[^\s,'\"\[\]]+", self.get("annotators", "")) or ANNOTATORS
        if unknown := [name for name in names if name not in ANNOTATORS]:
            missing, offered = ", ".join(unknown)[:200], ", ".join(ANNOTATORS)
            raise CollinsError(f"this server has no annotator {missing}; it has {offered}")
        layers = {layer for name in names for layer in ANNOTATORS[name]}
        has_graphs = "parse" in layers and self.is_on("parse.buildgraphs", True)
        return layers | {"depparse"} if has_graphs else layers


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    text, at = text.strip().removeprefix("{").removesuffix("}").strip(), 0
    while at < len(text):
        if not (pair := PAIR.match(text, at)):
            raise CollinsError(f"the properties cannot be read from {text[at : at + 40]!r} on")
        yield pair[1].strip("'\""), pair[2].strip("'\" ")
        at = pair.end()


def text_of(request: Request) -> str:
    """The body. As in CoreNLP, it is percent-decoded if it is of the form type, or of none."""
    kind = request.header("CONTENT_TYPE").lower()
    charset = found[1] if (found := re.search(r'charset="?([\w-]+)', kind)) else "utf-8"
    try:
        if not CHARSETS.fullmatch(charset):
            raise LookupError
        text = request.body.decode(charset)
    except LookupError:
        raise CollinsError(f"the charset {charset[:40]!r} is not offered; send UTF-8") from None
    except UnicodeError as error:
        raise CollinsError(f"the text is not {charset}: {error}") from None
    is_form = not kind or kind.startswith("application/x-www-form-urlencoded")
    if is_form and not re.search(r"%(?![0-9a-fA-F]{2})", text):
        with suppress(UnicodeError):
            return unquote_plus(text, charset, "strict")
    return text
