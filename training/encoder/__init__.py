"""A pretrained encoder: finding its files, reading them, and cutting words into its pieces."""
