"""The classic parsers as weighted deduction, in plain Python (Shieber, Schabes and Pereira, 1995).

`knuth` is the one engine. Each module of `context_free` and `lcfrs` is a parser, with its rules at
the top.
"""
