"""`templates`: the Slurm scripts and configurations, for a user with no checkout."""

from pathlib import Path

from seisdeblur.config import packaged
from seisdeblur.files import claim_output, replacing


def copy_templates(folder: Path, overwrite: bool) -> None:
    copies = {
        folder / name / path.name: path
        for name in ("configs", "slurm")
        for path in packaged(name).iterdir()
    }
    for target, source in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        claim_output(target, [source], overwrite)
    for target, source in copies.items():
        content = source.read_bytes()
        with replacing(target) as temporary:
            temporary.write_bytes(content)
            if content.startswith(b"#!"):  # installers may drop the executable bit
                temporary.chmod(temporary.stat().st_mode | 0o111)
