"""A run's results as files."""

from pathlib import Path

from frontend.report import render_report
from simulation.engine.result_files import summary_chunks
from simulation.engine.results import Results


def write_results(results: Results, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "results.csv").open("w", encoding="utf-8", newline="") as table:
        table.writelines(results.csv_chunks())
    with (folder / "summary.json").open("w", encoding="utf-8") as summary:
        summary.writelines(summary_chunks(results))
    (folder / "report.html").write_text(render_report(results), encoding="utf-8")
    for name, text in results.files.items():
        (folder / name).write_text(text, encoding="utf-8")
