"""The compiled parser for grammars with no functions. `decoding.general` is its specification.

    totals       each symbol's total weight, over the empty string and over all strings
    tables       the rules as a trie, with empty rules and unary cycles solved in advance
    column       the derivative by one token: one recurrence for the best parse and for the sum
    engine       columns kept for later sentences
    stepback     from columns back to a tree
    surprisal    prefix probabilities, for surprisal and the next word

For latent subsymbols:

    projection   the grammar without them
    coarse       a first pass with that, to prune by
    latent       the second pass, which chooses the tree
"""
