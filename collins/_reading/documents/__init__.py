"""Files in which the text lies among other things: markup, or a table's other columns.

Each reader gives `Prose`, which is then split into sentences like any running text.
"""
