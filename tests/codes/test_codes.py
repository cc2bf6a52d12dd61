"""The lists of codes, held to the source."""

import ast
import re

from benchmarks.processes import ROOT
from degreedesk import errors
from degreedesk.schemas.pricing.requests import Acceptable

# Where the code is among a call's arguments.
WARNING_CALLS = {"Notice": 0, "NoticeOut": 0, "note": 0, "on": 1, "doubt": 2, "Suspicion": 2, "_Mismatch": 0}
OF_THE_MATHEMATICS = ("Refusal", "NoTableError", "OtherStationError")
# Their codes are put together, or are fixed in a class of their own.
INDIRECT = {
    404: {"not_found", "quote_not_found", "sensitivity_study_not_found"},
    405: {"method_not_allowed"},
    422: {"transform_too_slow"},
    429: {"rate_limited"},
}


def literal_codes():
    """Each is the name of a call, and a text in its code's place."""
    for path in (ROOT / "app").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text())):
            if isinstance(call, ast.Call):
                name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
                given = [
                    *call.args[WARNING_CALLS.get(name, 0) :][:1],
                    *(k.value for k in call.keywords if k.arg == "code"),
                ]
                written = (argument for argument in given if not isinstance(argument, ast.Subscript))
                for node in (node for argument in written for node in ast.walk(argument)):
                    if isinstance(node, ast.Constant) and re.fullmatch("[a-z_ ]+", str(node.value)):
                        yield name, node.value


def test_the_lists_have_every_code_of_the_source_and_no_other():
    refusals, warnings = {status: set(codes) for status, codes in INDIRECT.items()}, set()
    objections = set()
    for name, code in literal_codes():
        kind = errors.Refusal if name in OF_THE_MATHEMATICS else getattr(errors, name, None)
        if name == "Objection":
            objections.add(code)
        elif name in WARNING_CALLS:
            warnings.add(code)
        elif kind is errors.NotFound:
            refusals[404].add(kind(code, "").code)
        elif isinstance(kind, type) and issubclass(kind, errors.Refusal):
            refusals.setdefault(kind.status, set()).add(code)
    assert objections == set(Acceptable)
    refusals[422] |= objections
    assert {status: set(text.split()) for status, text in ERRORS_BY_STATUS.items()} == refusals
    by_source = [group.items() for group in WARNINGS_BY_SOURCE.values()]
    listed = {(code, severity) for group in by_source for severity, text in group for code in text.split()}
    assert sorted(code for code, _ in listed) == sorted(warnings | objections)
