"""Finds what, between two OpenAPI documents, would break a client of the older one.

The newer one must accept every request that the older did, and answer with nothing that a client
of the older could not read. New routes, optional inputs, fields and values of an enum are allowed.
"""

from compliance.store.models import ROLES

_RANKS = ("public", *ROLES)
_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_EXACT = ("pattern", "format", "multipleOf")
_TYPE_OF = {str: "string", bool: "boolean", int: "integer", float: "number", type(None): "null"}
_EVERY_TYPE = [*_TYPE_OF.values(), "array", "object"]


def breaks(old, new):
    """One sentence for each break."""
    comparison = _Comparison(old, new)
    return [
        f"{method.upper()} {path}: {fault}"
        for path, methods in old["paths"].items()
        for method, operation in methods.items()
        for fault in comparison.operation(operation, new["paths"].get(path, {}).get(method))
    ]


def _resolved(document, node):
    if "$ref" not in node:
        return node
    _, _, section, name = node["$ref"].split("/")
    return document["components"][section][name]


def _choices(document, schema):
    """The schema as alternatives that each have one type."""
    schema = _resolved(document, {} if schema is True else schema)
    if branches := schema.get("anyOf") or schema.get("oneOf"):
        return [choice for branch in branches for choice in _choices(document, branch)]
    if "const" in schema:
        schema = schema | {"enum": [schema["const"]]}
    implied = sorted({_TYPE_OF[type(value)] for value in schema.get("enum", ())})
    types = schema.get("type", implied or _EVERY_TYPE)
    nothing_else = {"null": {"type": "null"}}
    return [
        nothing_else.get(name, schema | {"type": name})
        for name in ([types] if isinstance(types, str) else types)
    ]


def _within(inner, outer):
    return inner["type"] == outer["type"] or (inner["type"], outer["type"]) == ("integer", "number")


def _least(attempts, otherwise):
    """The faults of the alternative that fits best."""
    return min(map(list, attempts), key=len, default=[otherwise])


def _members(schema):
    """The schemas inside this one, by the suffix that names each."""
    members = {f".{name}": inner for name, inner in schema.get("properties", {}).items()}
    members |= {f"[{n}]": inner for n, inner in enumerate(schema.get("prefixItems", ()))}
    if schema["type"] == "array" and schema.get("items") is not False:
        members["[]"] = schema.get("items", {})
    if schema["type"] == "object" and schema.get("additionalProperties") is not False:
        members[".*"] = schema.get("additionalProperties", {})
    return members


def _lost_values(where, old, new):
    if "enum" in new:
        lost = [value for value in old.get("enum", ()) if value not in (*new["enum"], None)]
        yield from (f"{where} has lost the value {value!r}" for value in lost)


def _narrowed(where, old, new):
    yield from _lost_values(where, old, new)
    if "enum" in new and "enum" not in old:
        yield f"{where} is now one of a list"
    for keywords, sign in ((_LOWER, 1), (_UPPER, -1)):
        for keyword in (each for each in keywords if each in new):
            if keyword not in old or sign * new[keyword] > sign * old[keyword]:
                yield f"{where} has a tighter {keyword}"
    for keyword in _EXACT:
        if keyword in new and new[keyword] != old.get(keyword):
            yield f"{where} has another {keyword}"
    if "default" in old and new.get("default") != old["default"]:
        yield f"{where} has another default"
    for name in sorted({*new.get("required", ())} - {*old.get("required", ())}):
        yield f"{where}.{name} is now required"


def _loosened(where, old, new):
    yield from _lost_values(where, old, new)
    if "format" in old and new.get("format") != old["format"]:
        yield f"{where} has another format"
    for name in sorted({*old.get("required", ())} - {*new.get("required", ())}):
        if name in new.get("properties", ()):
            yield f"{where}.{name} may now be absent"


def _parameters(operation):
    """As one object, so that they are compared like the fields of a body."""
    named = {f"{each['in']}.{each['name']}": each for each in operation.get("parameters", ())}
    return {
        "type": "object",
        "properties": {name: each["schema"] for name, each in named.items()},
        "required": [name for name, each in named.items() if each["required"]],
    }


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def operation(self, old, new):
        if new is None:
            yield "the route is gone"
            return
        if old["operationId"] != new["operationId"]:
            yield "the operationId is another"
        if _RANKS.index(new["x-role"]) > _RANKS.index(old["x-role"]):
            yield f"it now needs the role {new['x-role']}"
        yield from self.request("parameters", _parameters(old), _parameters(new))
        before, after = (each.get("requestBody", {}) for each in (old, new))
        if after.get("required") and not before.get("required"):
            yield "a body is now required"
        yield from self._content("body", before, after, self.request)
        for status, response in old["responses"].items():
            if status in new["responses"]:
                pair = _resolved(self.old, response), _resolved(self.new, new["responses"][status])
                yield from self._content(status, *pair, self.answer)
            elif status.startswith("2"):
                yield f"it no longer answers {status}"

    def _content(self, where, old, new, compare):
        for media_type, before in old.get("content", {}).items():
            if (after := new.get("content", {}).get(media_type)) is None:
                yield f"{where} is no longer {media_type}"
            else:
                yield from compare(where, before.get("schema", {}), after.get("schema", {}))

    def request(self, where, old, new):
        offered = _choices(self.new, new)
        for before in _choices(self.old, old) if old or new else ():
            fitting = (after for after in offered if _within(before, after))
            attempts = (
                self._pair(where, before, each, _narrowed, self.request) for each in fitting
            )
            yield from _least(attempts, f"{where} no longer takes {before['type']}")

    def answer(self, where, old, new):
        known = _choices(self.old, old)
        for after in _choices(self.new, new) if old else ():
            fitting = (before for before in known if _within(after, before))
            attempts = (self._pair(where, each, after, _loosened, self.answer) for each in fitting)
            yield from _least(attempts, f"{where} may now be {after['type']}")

    def _pair(self, where, old, new, own_faults, compare):
        yield from own_faults(where, old, new)
        members = _members(new)
        for suffix, inner in _members(old).items():
            if suffix in members:
                yield from compare(where + suffix, inner, members[suffix])
            elif suffix != ".*" or own_faults is _narrowed:
                yield f"{where}{suffix} is gone"
