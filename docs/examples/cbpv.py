"""Writes a CBPV program as JSON, passes it through Recurra's later stages, and reads the bound back.

It needs `recurra` on the PATH. The program is:

    countdown = thunk { fun n -> ifz n then return n else calc m = n - 1 in charge 3; force countdown m }
"""

import json
import subprocess

NAT, FUNCTION = 0, 3
TYPES = [{"base": "nat"}, {"returns": NAT}, {"arrow": [NAT, 1]}, {"thunk": 2}]
COUNTDOWN, N, M = range(3)
BINDERS = [{"name": "countdown", "type": FUNCTION}, {"name": "n", "type": NAT}, {"name": "m", "type": NAT}]

nodes: list[dict[str, object]] = []


def value(**form: object) -> int:
    nodes.append({"value": form})
    return len(nodes) - 1


def computation(form: str, fields: object) -> int:
    nodes.append({"computation": {form: fields}})
    return len(nodes) - 1


def stage(name: str, document: str) -> str:
    return subprocess.run(["recurra", "stage", name], input=document, stdout=subprocess.PIPE, text=True, check=True).stdout


call = computation("apply", {"function": computation("force", value(var=COUNTDOWN)), "argument": value(var=M)})
paid = computation("charge", {"cost": "3", "body": call})
operands = [value(var=N), value(literal={"nat": "1"})]
step = computation("calc", {"binder": M, "operation": {"prim": "nat_sub"}, "operands": operands, "body": paid})
test = computation("if_zero", {"test": value(var=N), "zero": computation("return", value(var=N)), "positive": step})
function = value(thunk=computation("lambda", {"binder": N, "body": test}))

definitions = [{"binder": COUNTDOWN, "body": {"value": function}}]
document = json.dumps(
    {"format": "recurra-cbpv", "version": 1, "types": TYPES, "binders": BINDERS, "nodes": nodes, "definitions": definitions}
)
for name in ["extract", "simplify", "model", "solve"]:
    document = stage(name, document)
for found in json.loads(document)["functions"]:
    print(f"{found['name']}: {found['bound']}, O({found['growth']})")
