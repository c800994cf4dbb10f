"""YAML files."""

from pathlib import Path
from typing import Any

import yaml


def read_yaml(path: Path) -> dict[str, Any]:
    return dict(yaml.safe_load(path.read_bytes()))
