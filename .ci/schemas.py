"""Validates what the pipeline wrote, and the frozen samples, against the JSON Schemas in docs/."""

import json
from pathlib import Path

from jsonschema import Draft202012Validator


def main() -> None:
    schemas = {path.stem: json.loads(path.read_text()) for path in Path("docs/schemas").glob("*.json")}
    for schema in schemas.values():
        Draft202012Validator.check_schema(schema)
    written = Path("target/pipeline/fixtures/mergesort.pcf").glob("*.json")
    seen: set[str] = set()
    for path in [*written, *Path("fixtures/formats").glob("*/*.json")]:
        document = json.loads(path.read_text())
        schema = schemas[document["format"]]
        if document["version"] == schema["properties"]["version"]["const"]:
            Draft202012Validator(schema).validate(document)
            seen.add(document["format"])
    assert seen == set(schemas), f"no document was checked against {set(schemas) - seen}"
    print(f"{len(seen)} schemas accept their documents")


if __name__ == "__main__":
    main()
