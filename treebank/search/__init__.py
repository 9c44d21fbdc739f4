"""Searching trees in Tregex's pattern language (Levy and Andrew, 2006).

`syntax` reads a pattern into the conditions of `matching`, which walk an `IndexedTree` by the
`relations`. Regular `expressions` are Java's, as in Tregex.
"""
