"""The answer of `simulate`."""

from nullcline.analysis.simulation import Run
from nullcline.report.answers.encoding import Answer, fields


@fields.register
def _run(result: Run) -> Answer:
    return {
        "t": result.t,
        "values": result.values,
        "outcome": result.outcome,
        "end": result.end,
        "notes": result.notes,
    }
