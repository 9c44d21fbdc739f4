"""Grammars from a treebank: counted rules, annotations, latent subsymbols, and rules with gaps."""
