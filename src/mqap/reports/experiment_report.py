"""From an experiment's stored trials to its tables, figures and page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

from mqap.experiments.analysis import Analysis, Scores
from mqap.experiments.analysis_settings import ReportSettings
from mqap.experiments.store import Store
from mqap.experiments.trial import Trial
from mqap.reports import latex, results_csv
from mqap.reports.answer import Answer, answer
from mqap.reports.experiment_tables import all_tables
from mqap.reports.findings import Findings
from mqap.reports.output import Output, encoded, file_stems
from mqap.reports.tables import markdown, markdown_text


def write_report(folder: Path, overrides: Mapping[str, Any] | None = None) -> list[str]:
    """Gives the lines to print. The caller holds the folder's lock."""
    store, output = Store.open(folder), Output(folder)
    settings = ReportSettings(**{**store.report, **(overrides or {})})
    stems = file_stems(store.instances)

    rows = results_csv.ResultRows(store)
    with output.file(results_csv.RESULTS) as file:
        file.write(encoded(rows.header()))
        scores = [
            _scored(Analysis(store, name), settings.indicator, rows, file, output, stem)
            for name, stem in stems.items()
        ]
    findings = Findings.of(store, settings, scores)
    with output.file(results_csv.COMPARISONS) as file:
        file.write(encoded(results_csv.COMPARISONS_HEADER))
        for one in scores:
            lines = results_csv.comparison_rows(store, one, findings.verdicts, settings.indicator)
            file.writelines(map(encoded, lines))

    said = answer(findings)
    _write_tables(findings, said, output)
    output.close(_record(findings, stems))
    return [said.headline, *said.details, *said.cautions]


def _scored(
    analysis: Analysis,
    indicator: str,
    rows: results_csv.ResultRows,
    file: BinaryIO,
    output: Output,
    stem: str,
) -> Scores:
    scorer = analysis.scorer
    if scorer:
        output.write_reference(f"reference/{stem}.csv", scorer.basis, scorer.reference)

    def write_row(trial: Trial, values: dict[str, float]) -> None:
        file.write(encoded(rows.row(trial, values, scorer.basis if scorer else None)))

    return analysis.run(indicator, write_row)


def _write_tables(findings: Findings, said: Answer, output: Output) -> None:
    tables, title = all_tables(findings, findings.scores, findings.setups), findings.store.name
    lead = [f"# {markdown_text(title)}", "", f"**{markdown_text(said.headline).strip()}**", ""]
    lead += [f"- {markdown_text(line)}" for line in (*said.details, *said.cautions)]
    output.write("tables.md", "\n".join([*lead, "", markdown(tables)]))
    output.write("tables.tex", latex.document(title, tables))
    for table in tables:
        output.write(f"tables/{table.name}.tex", latex.fragment(table))


def _record(findings: Findings, stems: dict[str, str]) -> dict[str, Any]:
    instances = {
        one.instance: {
            **one.basis.record(),
            "reference_file": f"reference/{stems[one.instance]}.csv",
            "dominance_ranks_among": one.ranked_against,
        }
        for one in findings.scores
        if one.basis
    }
    return {"settings": findings.settings.model_dump(), "instances": instances}
