"""The answer of `lyapunov`."""

from nullcline.analysis.chaos import Spectrum
from nullcline.report.answers.encoding import Answer, fields


@fields.register
def _spectrum(result: Spectrum) -> Answer:
    section = result.section
    return {
        "exponents": result.exponents,
        "errors": result.errors,
        "dimension": result.dimension,
        "behavior": result.behavior,
        "evidence": result.evidence,
        "period": result.period,
        "start": result.start,
        "span": result.span,
        "section": section
        and {"state": section.state, "forcing": section.forcing, "points": section.points},
        "notes": result.notes,
    }
