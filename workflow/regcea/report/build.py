from pathlib import Path


def build_report(database: Path, report: Path) -> None:
    report.mkdir()
    (report / "report.html").write_text("")
