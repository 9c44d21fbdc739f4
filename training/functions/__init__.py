"""Function tags, such as SBJ and TMP: learning them, and putting them back on a finished tree."""
