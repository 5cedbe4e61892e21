"""The TOML configuration: `[dataset]`, `[model]` and `[training]`, each of them optional."""

import tomllib
from pathlib import Path

from pydantic import ValidationError

from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import read_text
from seisdeblur.models.config import ModelConfig
from seisdeblur.settings import Settings
from seisdeblur.synthetic.config import DatasetConfig
from seisdeblur.training.config import TrainingConfig


class Config(Settings):
    dataset: DatasetConfig = DatasetConfig()
    model: ModelConfig | None = None
    training: TrainingConfig = TrainingConfig()


def load_config(path: Path) -> Config:
    try:
        table = tomllib.loads(read_text(path))
        return Config.model_validate(table, context={"folder": path.resolve().parent})
    except tomllib.TOMLDecodeError as error:
        raise SeisdeblurError(f"{path}: not valid TOML: {error}. Correct that line.") from error
    except ValidationError as error:
        problems = "; ".join(
            ".".join(map(str, problem["loc"]))
            + (": unknown key" if problem["type"] == "extra_forbidden" else f": {problem['msg']}")
            for problem in error.errors()
        )
        raise SeisdeblurError(
            f"{path}: {problems}. docs/reference/configuration.md lists the keys and their values."
        ) from error


def packaged(folder: str) -> Path:
    """`configs` or `slurm`: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
