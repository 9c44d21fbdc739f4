"""The repository's `base`, `treebank`, `training` and `decoding`, under our one import name.

A wheel has the folders themselves here, and a clone has links to them.
"""

import os

if os.path.isfile(os.path.join(__path__[0], "base")):  # a clone without links, as on Windows
    __path__.append(os.path.dirname(os.path.dirname(__path__[0])))
