"""Finding files, decoding them, and reading the trees in them."""
