"""From a model, or its name, to the pipeline that suits it."""

from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import Settings, model_file
from training.model import Model
from training.modelfile import load_model
from treebank.errors import CollinsError
from treebank.reading.files import PathLike


def load_pipeline(name: PathLike | None, settings: Settings) -> Pipeline:
    return new_pipeline(load_model(model_file(name)), settings)


def new_pipeline(model: Model, settings: Settings) -> Pipeline:
    if model.encoder:
        from collins._parsing.encoder_pipeline import EncoderPipeline

        return EncoderPipeline(model, settings)
    if settings.encoder:
        raise CollinsError("an encoder was given, but the model has none; `-m accurate` has one")
    return Pipeline(model, settings)
