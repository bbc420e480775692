"""The report of `analyze`."""

from nullcline.analysis.overview import Overview
from nullcline.report.document import Document, Paragraph, Section
from nullcline.report.presentation import titled, to_document
from nullcline.report.sections.equilibria import equilibria_section
from nullcline.report.sections.model import model_section
from nullcline.report.sections.nullclines import nullclines_section
from nullcline.report.sections.phase_portrait import portrait_section
from nullcline.report.sections.simulation import run_section
from nullcline.report.sections.stability import jacobian_blocks, stability_section
from nullcline.report.sections.verdict import verdict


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
