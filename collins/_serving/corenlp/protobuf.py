"""CoreNLP's "serialized" format: a length, and then a Document in Protocol Buffers.

A message is a run of fields. Each is a varint, its number times 8 plus its wire type, and then
another varint or a length and so many bytes. That is too little to need a library.
"""

import re
from collections.abc import Iterator
from typing import Any

from collins._core.base.errors import CollinsError
from collins._core.treebank.writer import escape

VARINT, FIXED_64, SIZED, FIXED_32 = 0, 1, 2, 5
# The numbers of the fields that we use, by message.
DOCUMENT_TEXT, DOCUMENT_SENTENCE = 1, 2
TOKEN, FIRST_TOKEN, END_TOKEN, INDEX, FIRST_UNIT, END_UNIT, TREE, GRAPH = range(1, 9)  # Sentence
BINARY_TREE = 31  # Sentence, too
TREE_CHILD, TREE_VALUE = 1, 2
GRAPH_NODE, GRAPH_EDGE, GRAPH_ROOT, GRAPH_ROOT_NODE = 1, 2, 3, 5
TOKEN_VALUE, TOKEN_BEGIN, TOKEN_END = 3, 17, 18
TOKEN_FIELDS = {  # by their keys in JSON
    **{"word": 1, "pos": 2, "before": 5, "after": 6, "originalText": 7, "lemma": 10, "index": 79},
    **{"characterOffsetBegin": 11, "characterOffsetEnd": 12},
    **{"codepointOffsetBegin": 74, "codepointOffsetEnd": 75},
}

Field = tuple[int, int | str | bytes]


def write_document(text: str, sentences: list[dict[str, Any]]) -> bytes:
    """From the sentences of the JSON reply."""
    fields: list[Field] = [(DOCUMENT_TEXT, text)]
    tokens_before = 0
    for sentence in sentences:
        fields.append((DOCUMENT_SENTENCE, _sentence(sentence, tokens_before)))
        tokens_before += len(sentence["tokens"])
    document = _message(*fields)
    return _varint(len(document)) + document


def _sentence(sentence: dict[str, Any], first: int) -> bytes:
    tokens, index = sentence["tokens"], sentence["index"]
    fields: list[Field] = [(TOKEN, _token(each, at)) for at, each in enumerate(tokens, first)]
    fields += [(FIRST_TOKEN, first), (END_TOKEN, first + len(tokens)), (INDEX, index)]
    fields += [(FIRST_UNIT, tokens[0]["characterOffsetBegin"])]
    fields += [(END_UNIT, tokens[-1]["characterOffsetEnd"])]
    for number, key in ((TREE, "parse"), (BINARY_TREE, "binaryParse")):
        if key in sentence:
            fields.append((number, _tree(sentence[key], (each["word"] for each in tokens))))
    if "basicDependencies" in sentence:
        fields.append((GRAPH, _graph(sentence["basicDependencies"], index)))
    return _message(*fields)


def _token(token: dict[str, Any], position: int) -> bytes:
    fields = ((TOKEN_FIELDS[key], value) for key, value in token.items())
    place = (TOKEN_BEGIN, position), (TOKEN_END, position + 1)
    return _message(*fields, (TOKEN_VALUE, token["word"]), *place)


def _tree(brackets: str, words: Iterator[str]) -> bytes:
    """Its leaves are the words themselves, which need no escapes here."""
    unclosed: list[list[Field]] = []  # the fields so far of each node that is open
    for atom in re.findall(r"\(?[^\s()]+|\)", brackets):
        if atom[0] == "(":
            unclosed.append([(TREE_VALUE, atom[1:])])
            continue
        node = _message(*unclosed.pop()) if atom == ")" else _message((TREE_VALUE, next(words)))
        if unclosed:
            unclosed[-1].append((TREE_CHILD, node))
    return node


def _graph(dependencies: list[dict[str, Any]], sentence: int) -> bytes:
    root, others = dependencies[0]["dependent"], dependencies[1:]
    nodes = (_message((1, sentence), (2, word + 1)) for word in range(len(dependencies)))
    edges = (_message((1, e["governor"]), (2, e["dependent"]), (3, e["dep"])) for e in others)
    return _message(
        *((GRAPH_NODE, node) for node in nodes),
        *((GRAPH_EDGE, edge) for edge in edges),
        (GRAPH_ROOT, _varint(root)),
        (GRAPH_ROOT_NODE, _varint(root - 1)),
    )


def _message(*fields: Field) -> bytes:
    pieces = []
    for number, value in fields:
        if isinstance(value, int):
            pieces += [_varint(number << 3 | VARINT), _varint(value)]
        else:
            data = value.encode() if isinstance(value, str) else value
            pieces += [_varint(number << 3 | SIZED), _varint(len(data)), data]
    return b"".join(pieces)


def _varint(number: int) -> bytes:
    """Seven bits to a byte, lowest first. The eighth says that more follow."""
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def read_trees(data: bytes) -> list[str]:
    """Each sentence's tree, in brackets."""
    try:
        size, start = _read_varint(data, 0)
        if start + size != len(data):
            raise ValueError("the length is wrong")
        sentences = _values(data[start:], DOCUMENT_SENTENCE)
        return [_read_tree([*_values(sentence, TREE)][-1]) for sentence in sentences]
    except (LookupError, ValueError, RecursionError):
        raise CollinsError("the body is not a Document with a tree in each sentence") from None


def _read_tree(node: bytes) -> str:
    label = escape(b"".join(_values(node, TREE_VALUE)).decode())
    children = " ".join(map(_read_tree, _values(node, TREE_CHILD)))
    return f"({label} {children})" if children else label


def _values(message: bytes, number: int) -> Iterator[bytes]:
    """The strings or messages of one field."""
    at = 0
    while at < len(message):
        key, at = _read_varint(message, at)
        if key & 7 in (VARINT, SIZED):
            value, at = _read_varint(message, at)
            size = value if key & 7 == SIZED else 0
        else:
            size = {FIXED_64: 8, FIXED_32: 4}[key & 7]
        if (at := at + size) > len(message):
            raise ValueError("a field is cut short")
        if key == number << 3 | SIZED:
            yield message[at - size : at]


def _read_varint(data: bytes, at: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number = 0
    for index in range(10):
        number |= (data[at + index] & 127) << 7 * index
        if data[at + index] < 128:
            return number, at + index + 1
    raise ValueError("a number is too long")
