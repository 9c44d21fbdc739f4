"""The tagger, which offers the parser a few tags for each bare word."""
