"""The schemas take every YAML file of the docs and the examples, and catch slips."""

import json
import re

import pytest
import yaml
from jsonschema import Draft7Validator

from support.commands import mqap_command, refusal
from support.places import ROOT

KINDS = ("problem", "run", "experiment")


def published(kind):
    return json.loads((ROOT / "schemas" / f"{kind}.json").read_text(encoding="utf-8"))


def faults(text):
    data = yaml.safe_load(text)
    kind = "problem" if "objectives" in data else "experiment" if "setups" in data else "run"
    return [error.message for error in Draft7Validator(published(kind)).iter_errors(data)]


@pytest.mark.parametrize("kind", KINDS)
def test_the_published_schema_is_the_commands(kind):
    assert json.loads(mqap_command("schema", kind).stdout) == published(kind), "run: make format"
    Draft7Validator.check_schema(published(kind))


def test_every_example_and_snippet_fits():
    files = [path for path in ROOT.glob("examples/**/*.yaml") if path.parent.name != "cluster"]
    texts = [path.read_text(encoding="utf-8") for path in files]
    for page in ROOT.glob("docs/*.md"):
        texts += re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert len(texts) > 20
    assert {text: faults(text) for text in texts if faults(text)} == {}


@pytest.mark.parametrize(
    "text",
    [
        "time: 10",
        "islands: 2001",
        "topology: rink",
        "{algorithm: nsga2, params: {populaton: 5}}",
        "islands: [{algorithm: sbem, params: {target: elsewhere}}]",
        "stop: {time: {per_facility: 2}}",
        "{instances: [a], setups: {a: {seed: 1}}}",
        "{instances: [a], setups: {a: {}}, stop: {time: {per_room: 2}}}",
        "{instances: [{generate: uniform, facilities: 5, overlap: 1}], setups: {a: {}}}",
        "{objectives: {a: {flow: a.csv}}}",
        "{objectives: {a: {flows: a.csv}}, metric: crow}",
    ],
)
def test_a_slip_is_marked(text):
    assert faults(text)


def test_an_unknown_kind_is_refused():
    assert "Did you mean 'run'?" in refusal("schema", "runs")
