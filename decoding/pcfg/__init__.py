"""The compiled parser for grammars with no functions. `decoding.general` is its specification.

totals    each symbol's total weight, over the empty string and over all strings
tables    the rules as a trie, with empty rules and unary cycles solved in advance
column    the derivative by one token: one recurrence for the best parse and for the sum
engine    columns kept for later sentences
stepback  from columns back to a tree
prefixes  prefix probabilities, for surprisal and the next word
coarse    for latent subsymbols: a first pass without them, to prune by
latent    and the second pass, which chooses the tree
"""
