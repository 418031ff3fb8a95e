"""A run's results as files."""

from pathlib import Path

from frontend.report import render_daily_plan, render_report
from simulation.engine.daily_plan import DailyPlan, has_daily_plan
from simulation.engine.result_files import summary_chunks
from simulation.engine.results import Results


def write_results(results: Results, folder: Path) -> list[str]:
    """The names of the files beyond those of every run."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "results.csv").open("w", encoding="utf-8", newline="") as table:
        table.writelines(results.csv_chunks())
    with (folder / "summary.json").open("w", encoding="utf-8") as summary:
        summary.writelines(summary_chunks(results))
    (folder / "report.html").write_text(render_report(results), encoding="utf-8")
    files = dict(results.files)
    if has_daily_plan(results.summary):
        files |= {"daily_plan.csv": DailyPlan(results).csv_text(), "daily_plan.html": render_daily_plan(results)}
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return list(files)
