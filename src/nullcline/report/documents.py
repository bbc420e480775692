"""The report of `analyze`, and the documents of the phase-plane commands."""

from nullcline.analysis.equilibria import Equilibria
from nullcline.analysis.overview import Overview
from nullcline.analysis.phase_portrait import PhasePortrait
from nullcline.analysis.simulation import Run
from nullcline.report.document import Document, Paragraph, Section
from nullcline.report.presentation import titled, to_document
from nullcline.report.registry import import_all
from nullcline.report.sections.equilibria import equilibria_section
from nullcline.report.sections.model import model_section
from nullcline.report.sections.nullclines import nullclines_section
from nullcline.report.sections.portrait import portrait_section
from nullcline.report.sections.run import run_section, run_table
from nullcline.report.sections.stability import jacobian_blocks, stability_section
from nullcline.report.sections.verdict import verdict

__all__ = ["to_document"]

import_all("nullcline.report.sections")

_MOST_ROWS = 200


@to_document.register
def _overview(result: Overview, brief: bool = False) -> Document:
    model, equilibria, portrait = result.model, result.equilibria, result.portrait
    sections: list[Section | None] = [model_section(model, result.domain)]
    if portrait is not None:
        sections.append(portrait_section(portrait))
    if result.nullclines is not None:
        sections.append(nullclines_section(result.nullclines, portrait, brief))
    if equilibria is not None:
        sections += [
            equilibria_section(equilibria),
            None if brief else stability_section(equilibria),
        ]
    elif model.autonomous and (blocks := jacobian_blocks(model)):
        sections.append(Section("Stability", blocks))
    if result.run is not None:
        sections.append(run_section(result.run))
    return titled(model, sections, [Paragraph(verdict(result))])


@to_document.register
def _equilibria(result: Equilibria, brief: bool = False) -> Document:
    sections = [model_section(result.model, result.domain), equilibria_section(result)]
    return titled(result.model, [*sections, None if brief else stability_section(result)])


@to_document.register
def _portrait(result: PhasePortrait, brief: bool = False) -> Document:
    nullclines = nullclines_section(result.nullclines, result, brief) if result.nullclines else None
    return titled(result.model, [portrait_section(result), nullclines])


@to_document.register
def _run(result: Run, brief: bool = False) -> Document:
    section = run_section(result)
    table = run_table(result, every_row=len(result.t) <= _MOST_ROWS)
    return titled(result.model, [Section(section.title, [*section.blocks, table])])
