"""What the spaCy component keeps in a Doc, and the attributes that read it."""
