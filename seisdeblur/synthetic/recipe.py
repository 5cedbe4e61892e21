"""What decides a dataset's pairs. Builds of one recipe differ only by a processor's rounding."""

import hashlib
import json

from seisdeblur.files import require_file
from seisdeblur.synthetic.config import DatasetConfig

GENERATOR_VERSION = 3
"""Raise this whenever a configuration starts to give other pairs."""


def dataset_recipe(config: DatasetConfig) -> str:
    """The recipe as JSON. A training image counts by its contents, wherever it is kept."""
    settings = config.model_dump(mode="json")
    settings["geology"].pop("path", None)
    recipe = {"generator_version": GENERATOR_VERSION, "config": settings}
    if config.geology.kind == "image":
        require_file(config.geology.path)
        with config.geology.path.open("rb") as file:
            recipe["image_sha256"] = hashlib.file_digest(file, "sha256").hexdigest()
    return json.dumps(recipe, sort_keys=True)
