"""What one request may ask for. `docs/serving.md` states these."""

MAX_TEXT = 100_000  # UTF-16 code units, as CoreNLP counts
MAX_BODY = 4 << 20  # bytes; room for such a text in any of its spellings
MAX_HEADERS = 32 << 10  # bytes, with the query
MAX_K = 50
MAX_RANKED_WORDS = 100_000  # a request's words times k
MAX_REPLY = 64 << 20  # bytes, as reckoned before the reply is built
MAX_WORDS = 1000  # in a sentence; the parser tries no longer one, and UD takes quadratic time
MAX_FOREST_WORDS = 120  # in a sentence with k-best, confidence or required spans, which cost more
MAX_MATCHED = 10 << 20  # bytes, roughly, that a pattern's matches may fill in the reply
SECONDS, MAX_SECONDS = 15, 60  # for a request; CoreNLP's `timeout` may ask for up to the second
MAX_CONNECTIONS = 500
SILENT_SECONDS = 30  # after which a connection is closed
GRACE_SECONDS = 30  # for the requests in hand, once the server is told to stop
PATTERN_SECONDS, PATTERN_BYTES = 3, 1 << 30
