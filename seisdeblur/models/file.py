"""The model file: safetensors weights, with one JSON document of metadata."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import safetensors.torch
import torch
from safetensors import SafetensorError, safe_open

from seisdeblur.errors import SeisdeblurError
from seisdeblur.files import replacing, require_file
from seisdeblur.models.config import ModelConfig
from seisdeblur.models.migration import from_version_1
from seisdeblur.models.neighbours import NeighbourNet
from seisdeblur.models.network import Network, channels_last
from seisdeblur.models.paper import PaperNetwork
from seisdeblur.models.sampler import Sampler
from seisdeblur.models.unet import UNet

FORMAT_VERSION = 3
MAX_BYTES = 2**30
_WEIGHTS = Path(__file__).parent / "weights"
_ARCHITECTURES = {
    "coherence": NeighbourNet,
    "neighbours": NeighbourNet,
    "unet": UNet,
    "paper": PaperNetwork,
    "sampler": Sampler,
}


@dataclass(frozen=True)
class Model:
    path: Path
    name: str
    network: Network
    sha256: str
    metadata: dict[str, Any]

    @property
    def has_uncertainty(self) -> bool:
        return (
            self.network.config.architecture != "paper"
            and self.metadata.get("training", {}).get("loss", "squares") != "squares"
        )

    def require_uncertainty(self) -> None:
        if not self.has_uncertainty:
            raise SeisdeblurError(
                f"{self.name}: this model does not predict its error. Use `general`, or ask for no "
                "uncertainty."
            )


def build_network(config: ModelConfig) -> Network:
    network = _ARCHITECTURES[config.architecture](config)
    channels_last(network)
    return network


def save_model(path: Path, network: Network, provenance: dict[str, Any]) -> None:
    weights = {name: tensor.cpu().contiguous() for name, tensor in network.state_dict().items()}
    metadata = {
        "format_version": FORMAT_VERSION,
        "model": network.config.model_dump(),
        "weights_sha256": _checksum(weights),
        **provenance,
    }
    with replacing(path) as temporary:
        temporary.write_bytes(safetensors.torch.save(weights, {"seisdeblur": json.dumps(metadata)}))


def load_model(name: str | Path) -> Model:
    """Open a shipped model by its name, or a model file by its path."""
    shipped = {path.stem: path for path in sorted(_WEIGHTS.glob("*.safetensors"))}
    path = shipped.get(str(name), Path(name))
    if not path.exists():
        raise SeisdeblurError(
            f"{name}: no such model. Use {', '.join(shipped)} or the path of a .safetensors file."
        )
    require_file(path)
    remedy = "Copy it again, or make one with `seisdeblur train`."
    if path.stat().st_size > MAX_BYTES:
        raise SeisdeblurError(f"{path}: over 1 GB, too large for a seisdeblur model. {remedy}")
    try:
        with safe_open(path, "pt") as file:
            metadata = json.loads(file.metadata()["seisdeblur"])
        newer = metadata["format_version"] > FORMAT_VERSION
        if not newer:
            raw = path.read_bytes()
            weights = safetensors.torch.load(raw)
            with torch.random.fork_rng(devices=[]):  # leave the caller's random state alone
                network = build_network(ModelConfig.model_validate(metadata["model"]))
            old = metadata["format_version"] == 1
            network.load_state_dict(from_version_1(weights) if old else weights)
            intact = _checksum(weights) == metadata["weights_sha256"]
    except (SafetensorError, KeyError, TypeError, ValueError, RuntimeError) as error:
        raise SeisdeblurError(
            f"{path}: not a seisdeblur model, or a damaged one. {remedy}"
        ) from error
    if newer:
        raise SeisdeblurError(f"{path}: made by a newer seisdeblur. Upgrade to read it.")
    if not intact or not all(tensor.isfinite().all() for tensor in weights.values()):
        raise SeisdeblurError(f"{path}: the model's weights are damaged. {remedy}")
    return Model(path, str(name), network.eval(), hashlib.sha256(raw).hexdigest(), metadata)


def _checksum(weights: dict[str, torch.Tensor]) -> str:
    return hashlib.sha256(
        b"".join(weights[name].numpy().tobytes() for name in sorted(weights))
    ).hexdigest()
