"""What a CoreNLP request asks for: its properties, its annotators and its text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import parse_qsl, unquote, unquote_plus

from collins._core.base.errors import CollinsError
from collins._serving.exchange import Request
from collins._serving.limits import MAX_SECONDS, MAX_WORDS, SECONDS

# Each annotator, and what it adds to the tokens and sentences that every reply has.
ANNOTATORS = {
    "tokenize": (),
    "ssplit": (),
    "pos": ("pos",),
    "lemma": ("pos", "lemma"),
    "parse": ("pos", "parse"),
    "depparse": ("pos", "depparse"),
}
NOT_OFFERED = re.compile(
    r"parse\.originalDependencies|tokenize\.(cleanxml|postProcessor)|ssplit\.\w+(Regex|ToDiscard)"
)
# The values of `tokenize.options` that ask for the tokens that we give anyway.
USUAL_OPTIONS = re.compile(
    r"(invertible|splitHyphenated)=(true|false)|splitAssimilations=true|untokenizable=\w+Keep"
    r"|(quotes|ellipses|dashes)=original"
    r"|(ptb3\w+|normalize\w+|\w+Quotes|americanize|escapeForwardSlashAsterisk|tokenizeNLs"
    r"|tokenizePerLine|strict\w+)=false",
    re.IGNORECASE,
)
# These codecs of Python's are no charsets, or can give half of a character.
NOT_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7")
NOTHING = ("None", "null")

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
        self.choice("pipelineLanguage", "en", "english", "default")
        self.choice("tokenize.ssplit", "true")
        for name in self:
            if name.endswith((".model", ".models")):
                raise CollinsError(f"no request can set {name}: `collins serve -m` picks the model")
            if NOT_OFFERED.fullmatch(name) and self[name].lower() not in ("", "false"):
                raise CollinsError(f"{name[:40]} is not offered")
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
            return min(max(int(float(self.get(name, 0))), 0), 1 << 31)
        except (ValueError, OverflowError):
            raise CollinsError(f"{name} must be a number") from None

    def longest_to_parse(self) -> int:
        return min(self.number("parse.maxlen") or MAX_WORDS, MAX_WORDS)

    def cuts_at_spaces(self) -> bool:
        language = self.choice("tokenize.language", "en", "english", "unspecified", "whitespace")
        kind = self.choice("tokenize.class", "ptbtokenizer", "whitespacetokenizer")
        is_named = language == "whitespace" or kind == "whitespacetokenizer"
        return is_named or self.is_on("tokenize.whitespace")

    def cuts_at_hyphens(self, default: bool) -> bool:
        """Any other of `tokenize.options` that would change the tokens is refused."""
        for option in re.findall(r"[^,]+", self.get("tokenize.options", "").replace(" ", "")):
            name, _, value = (option if "=" in option else f"{option}=true").partition("=")
            if not USUAL_OPTIONS.fullmatch(f"{name}={value}"):
                raise CollinsError(f"{option[:40]!r} in tokenize.options is not offered")
            if name.lower() == "splithyphenated":
                default = value.lower() == "true"
        return default

    def layers(self) -> set[str]:
        """Which of pos, lemma, parse, binaryParse and depparse the reply must hold."""
        names = re.findall(r"[^\s,'\"\[\]]+", self.get("annotators", "")) or ANNOTATORS
        if unknown := [name for name in names if name not in ANNOTATORS]:
            missing, offered = ", ".join(unknown)[:200], ", ".join(ANNOTATORS)
            raise CollinsError(f"this server has no annotator {missing}; it has {offered}")
        layers = {layer for name in names for layer in ANNOTATORS[name]}
        if "parse" in layers and self.is_on("parse.binaryTrees"):
            layers.add("binaryParse")
        has_graphs = "parse" in layers and self.is_on("parse.buildgraphs", True)
        return layers | {"depparse"} if has_graphs else layers


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    text, at = text.strip().removeprefix("{").removesuffix("}").strip(), 0
    while at < len(text) and text not in NOTHING:
        if not (pair := PAIR.match(text, at)):
            raise CollinsError(f"the properties cannot be read from {text[at : at + 40]!r} on")
        if pair[2].strip() not in NOTHING:
            yield pair[1].strip("'\""), pair[2].strip("'\" ")
        at = pair.end()


def text_of(request: Request) -> str:
    """The body. As in CoreNLP, it is percent-decoded if it is of the form type, or of none."""
    kind = request.header("CONTENT_TYPE").lower()
    charset = found[1] if (found := re.search(r'charset="?([\w-]+)', kind)) else "utf-8"
    try:
        if codecs.lookup(charset).name in NOT_CHARSETS:
            raise LookupError
        text = request.body.decode(charset)
    except LookupError:
        raise CollinsError(f"the charset {charset[:40]!r} is not offered; send UTF-8") from None
    except UnicodeError as error:
        raise CollinsError(f"the text is not {charset}: {error}") from None
    is_form = not kind or kind.startswith("application/x-www-form-urlencoded")
    if is_form and not re.search(r"%(?![0-9a-fA-F]{2})", text):
        with suppress(UnicodeError):
            # Text that still has its spaces did not write them as "+", so that is a plus sign.
            decode = unquote if re.search(r"\s", text.strip()) else unquote_plus
            return decode(text, charset, "strict")
    return text
