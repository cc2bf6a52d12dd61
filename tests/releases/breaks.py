"""What a program written against a release would miss. Each function yields one line for each loss."""

import csv
import inspect
import io
from enum import EnumType
from inspect import Parameter

_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")


def changed_values(old, new, path="$"):
    """New fields are welcome; every old one must hold its old value."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name in new:
                yield from changed_values(value, new[name], f"{path}.{name}")
            else:
                yield f"{path}.{name} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for place, pair in enumerate(zip(old, new, strict=True)):
            yield from changed_values(*pair, f"{path}[{place}]")
    elif old != new:
        yield f"{path} was {old!r:.80} and is {new!r:.80}"


def lost_fields(old, new, path="$"):
    """Values may change, as a wrong result may be corrected, but none may vanish or become another kind of thing."""
    if old is not None and _kind(old) != _kind(new):
        yield f"{path} was {_kind(old)} and is {_kind(new)}"
    elif isinstance(old, dict):
        for name, value in old.items():
            if name in new:
                yield from lost_fields(value, new[name], f"{path}.{name}")
            else:
                yield f"{path}.{name} is gone"
    elif isinstance(old, list):
        if old and not new and not path.endswith(".warnings"):
            yield f"{path} is empty"
        for place, pair in enumerate(zip(old, new, strict=False)):
            yield from lost_fields(*pair, f"{path}[{place}]")


def lost_columns(old, new):
    """The same for two CSV files."""
    (old_header, *old_rows), (header, *rows) = (csv.reader(io.StringIO(text)) for text in (old, new))
    yield from (f"the column {name} is gone" for name in old_header if name not in header)
    if len(rows) != len(old_rows):
        yield f"there were {len(old_rows)} rows, and are {len(rows)}"


def _kind(value):
    return "number" if type(value) in (int, float) else type(value).__name__


def api_breaks(old, new):
    """Between two OpenAPI documents. Generated clients also rely on the names of operations and schemas."""
    schemas = _Schemas(old, new)
    yield from (f"the schema {name} is gone" for name in schemas.old if name not in schemas.new)
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            where = f"{method.upper()} {path}"
            after = new["paths"].get(path, {}).get(method)
            if after is None:
                yield f"{where} is gone"
                continue
            if after["operationId"] != before["operationId"]:
                yield f"{where} is no longer called {before['operationId']}"
            yield from schemas.breaks(_parameters(before), _parameters(after), f"{where} parameters", sent=True)
            yield from schemas.breaks(_body(before), _body(after), f"{where} body", sent=True)
            yield from schemas.breaks(_answers(before), _answers(after), f"{where} answers", sent=False)


def _parameters(operation):
    named = {f"{each['in']}:{_spelling(each)}": each for each in operation.get("parameters", [])}
    return {
        "properties": {name: each["schema"] for name, each in named.items()},
        "required": [name for name, each in named.items() if each.get("required")],
    }


def _spelling(parameter):
    """HTTP takes a header's name in any case."""
    return parameter["name"].lower() if parameter["in"] == "header" else parameter["name"]


def _content(message):
    """CSV beside JSON has no fields to compare, and is tested by asking for it."""
    content = message.get("content", {})
    typed = content.keys() - {"text/csv"} or content
    return {"properties": {media: content[media].get("schema", {}) for media in typed}}


def _body(operation):
    return _content(operation.get("requestBody", {}))


def _answers(operation):
    return {"properties": {status: _content(answer) for status, answer in operation["responses"].items()}}


class _Schemas:
    def __init__(self, old, new):
        self.old, self.new = old["components"]["schemas"], new["components"]["schemas"]

    def breaks(self, before, after, where, sent):
        """`sent` is whether the client sends this, and so needs all that was accepted to be accepted still."""
        candidates = _alternatives(after, self.new)
        for old in _alternatives(before, self.old):
            alike = [new for new in candidates if new.get("type") == old.get("type")]
            if alike:
                yield from min((list(self._narrowed(old, new, where, sent)) for new in alike), key=len)
            elif sent or old.get("type") != "null":
                yield f"{where} is no longer {old.get('type')}"

    def _narrowed(self, old, new, where, sent):
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.breaks(field, new["properties"][name], f"{where}.{name}", sent)
            else:
                yield f"{where}.{name} is gone"
        if "items" in old:
            yield from self.breaks(old["items"], new.get("items", {}), f"{where}[]", sent)
        if "enum" in new:
            yield from (f"{where} has lost {value}" for value in old.get("enum", ["any"]) if value not in new["enum"])
        was_required, is_required = set(old.get("required", [])), set(new.get("required", []))
        if not sent:
            kept = was_required & new.get("properties", {}).keys()
            yield from (f"{where}.{name} may now be absent" for name in sorted(kept - is_required))
            return
        yield from (f"{where}.{name} is now required" for name in sorted(is_required - was_required))
        for sign, bounds in ((1, _UPPER_BOUNDS), (-1, _LOWER_BOUNDS)):
            for bound in new.keys() & bounds:
                if bound not in old or sign * new[bound] < sign * old[bound]:
                    yield f"{where} has a tighter {bound}"


def _alternatives(schema, components):
    if "$ref" in schema:
        return _alternatives(components[schema["$ref"].rpartition("/")[2]], components)
    if "anyOf" in schema:
        return [each for member in schema["anyOf"] for each in _alternatives(member, components)]
    return [schema]


def name_breaks(names):
    """`names` maps "module:name" to its arguments, where `*` marks a keyword-only one and `?` an optional one."""
    for entry, arguments in names.items():
        module, name = entry.split(":")
        try:
            # As `from module import name` does, which also finds a submodule.
            found = getattr(__import__(module, fromlist=[name]), name)
        except (ImportError, AttributeError):
            yield f"{entry} is gone"
            continue
        if isinstance(found, EnumType):  # its arguments are Python's own, and differ between versions
            continue
        if arguments and not callable(found):
            yield f"{entry} can no longer be called"
        elif arguments or inspect.isclass(found) or inspect.isfunction(found):
            yield from (f"{entry} {fault}" for fault in _argument_breaks(found, arguments))


def _argument_breaks(function, arguments):
    try:
        signature = inspect.signature(function)
    except ValueError:  # an exception with no constructor of its own
        signature = inspect.Signature()
    parameters = {name: each for name, each in signature.parameters.items() if not name.startswith("_")}
    positional = [name for name, each in parameters.items() if each.kind is Parameter.POSITIONAL_OR_KEYWORD]
    for place, argument in enumerate(arguments):
        name = argument.strip("*?")
        if name not in parameters:
            yield f"no longer takes {name}"
        elif not argument.startswith("*") and positional[place : place + 1] != [name]:
            yield f"takes {name} in another place"
    required = {argument.strip("*") for argument in arguments if not argument.endswith("?")}
    for name, each in parameters.items():
        gathers = each.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
        if each.default is Parameter.empty and not gathers and name not in required:
            yield f"now requires {name}"
