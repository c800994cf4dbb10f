"""Before a run is planned: a job whose record cannot be trusted loses it, and so is run again."""

from collections.abc import Iterable
from pathlib import Path

from pydantic import ValidationError

from regcea.steps.call import STATE, hash_cache
from regcea.steps.record import read_record


def forget_doubtful(records: Iterable[str]) -> None:
    """Those whose outputs were removed or edited; all, if Snakemake's memory of their settings is gone."""
    remembered = STATE / "remembered"
    doubtful = map(Path, records) if remembered.exists() else Path("derived").rglob("*.json")
    for path in doubtful:
        if path.exists() and not (remembered.exists() and _intact(path)):
            path.unlink()
    STATE.mkdir(parents=True, exist_ok=True)
    remembered.touch()


def _intact(record: Path) -> bool:
    try:
        outputs = read_record(record).outputs
    except ValidationError:
        return False
    return all(
        Path(file.path).is_file()
        and (file.path.startswith("raw/") or hash_cache.sha256(Path(file.path)) == file.sha256)
        for file in outputs
    )
