"""Loading a model."""

from collins._parsing.pipeline import load_pipeline as load_pipeline
