"""Results as JSON. The keys are a lasting promise: add to them, and never rename one."""

from nullcline.report.answers.encoding import Answer, dumps, to_json

__all__ = ["Answer", "dumps", "to_json"]
