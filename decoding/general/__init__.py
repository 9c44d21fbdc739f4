"""The general derivative parser: chapters 3 and 4 of the thesis, for any folded grammar.

Read the modules in this order:

    rules        symbols, and rules with `weight` and `extract`
    tries        the rules as a trie, so that those which begin alike are derived together
    nullpaths    best null paths, by folded Dijkstra (Algorithms 4 and 6)
    derivative   the derivative by one token (Algorithm 1)
    productions  a derived grammar written out, without its dead productions (Algorithm 2)
    stepback     from a null path back to a tree (Algorithms 3 and 5)
    counting     the number of parses
    grammar      all of that behind one class
    cache        derived grammars kept for later sentences
"""
