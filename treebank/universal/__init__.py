"""From English Penn trees to Universal Dependencies, version 2.

The three `.txt` tables decide each phrase's head, each relation and each UPOS tag. `conversion`
applies them, after `grouping` and before `mending`, which do what a table cannot.
`validity` then enforces the rules of the format, and `punctuation` comes last.
"""
