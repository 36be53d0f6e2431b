"""HiP-HOPS models as plain data: their XML, and their cut sets by a search of their own.

Nothing here shares code with the tool.
"""

from dataclasses import dataclass, field
from itertools import product
from xml.sax.saxutils import escape

CLASSES = ("Omission", "Commission", "Stuck")


@dataclass
class Block:
    """An expression is a name, or a tuple of "and" or "or" and its operands."""

    name: str
    inputs: tuple = ()
    outputs: tuple = ()
    events: dict = field(default_factory=dict)
    """By name, a rate per hour, None, or the XML of a law."""
    logic: dict = field(default_factory=dict)
    children: list = field(default_factory=list)
    lines: list = field(default_factory=list)
    kind: str = "Both"
    is_old: bool = False
    cost: float = 0
    alternatives: list = field(default_factory=list)
    extra: str = ""


def tag(name, *content):
    return f"<{name}>{''.join(map(str, content))}</{name}>\n"


def text_of(expression):
    if isinstance(expression, str):
        return escape(expression)
    joint = expression[0].upper() if len(expression) % 2 else expression[0]
    return "(" + f" {joint} ".join(map(text_of, expression[1:])) + ")"


def _causes(expression, is_old=False):
    if is_old:
        return tag("FailureExpression", text_of(expression))
    several = expression[1:] if expression[0] == "or" else [expression]
    return tag(
        "Causes",
        *(
            tag("Cause", tag("Probability", 0), tag("FailureLogic", text_of(own)))
            for own in several
        ),
    )


def _event(name, law):
    if not isinstance(law, str):
        law = (
            "<None/>" if law is None else tag("Constant", tag("FailureRate", law), "<RepairRate/>")
        )
    return tag("BasicEvent", tag("Name", escape(name)), tag("UnavailabilityFormula", law))


def _system(block):
    lines = (
        tag(
            "Line",
            "<Name/><Default>OR</Default><Type>Directed</Type>",
            tag(
                "Connections",
                tag("Connection", tag("Port", escape(b)), tag("PortExpression", escape(a))),
            ),
        )
        for a, b in block.lines
    )
    return tag("System", tag("Components", *map(_component, block.children)), tag("Lines", *lines))


def _implementation(block, name):
    deviations = (
        tag("OutputDeviation", tag("Name", escape(own)), _causes(expression, block.is_old))
        for own, expression in block.logic.items()
    )
    data = tag("BasicEvents", *(_event(*own) for own in block.events.items()))
    data += tag("OutputDeviations", *deviations) + (block.extra or "<PotentialCCFs/>")
    figures = tag("Name", escape(name)) + tag("Cost", block.cost) + tag("HBlockType", block.kind)
    return figures + tag("FailureData", data) + _system(block)


def _component(block):
    ports = [("Inport", own) for own in block.inputs] + [("Outport", own) for own in block.outputs]
    others = (tag("Alternative", _implementation(own, own.name)) for own in block.alternatives)
    return tag(
        "Component",
        tag("Name", escape(block.name)),
        tag("Ports", *(tag("Port", tag("Type", a), tag("Name", escape(b))) for a, b in ports)),
        tag(
            "Implementations",
            tag("Current", _implementation(block, "Now")),
            tag("Alternatives", *others),
        ),
    )


def model(children, lines, hazards, hours=1000, level=0):
    listed = (
        tag("Hazard", tag("Name", name), tag("SafetyRequirement", level), _causes(expression))
        for name, expression in hazards.items()
    )
    view = tag("Perspective", tag("Name", "P"), _system(Block("", children=children, lines=lines)))
    return tag("Model", tag("RiskTime", hours), tag("Hazards", *listed), tag("Perspectives", view))


def cut_sets(children, lines, expression):
    """Each deviation's minimal sets, grown from none until nothing changes."""
    rules = []

    def gather(block, path):
        if block.kind != "Refined":
            rules.extend((_full(own, path), logic, path) for own, logic in block.logic.items())
        if block.kind != "NotRefined":
            for (start, end), own in product(block.lines, CLASSES):
                rules.append((_full(f"{own}-{end}", path), f"{own}-{start}", path))
            for child in block.children:
                gather(child, f"{path}{child.name}.")

    def sets_of(own, path):
        if isinstance(own, str):
            is_event = own.partition("-")[0] not in CLASSES
            return {frozenset([path + own])} if is_event else known.get(_full(own, path), set())
        parts = [sets_of(operand, path) for operand in own[1:]]
        if own[0] == "or":
            return _minimal(set().union(*parts))
        return _minimal({frozenset().union(*each) for each in product(*parts)})

    gather(Block("", children=children, lines=lines), "")
    known, before = {}, None
    while known != before:
        before = dict(known)
        for name, logic, path in rules:
            known[name] = _minimal(known.get(name, set()) | sets_of(logic, path))
    return sets_of(expression, "")


def _full(deviation, path):
    return deviation.replace("-", f"-{path}", 1)


def _minimal(sets):
    kept = []
    for own in sorted(sets, key=len):
        if not any(other <= own for other in kept):
            kept.append(own)
    return set(kept)


def random_block(rng, name, depth, rates=(None, 0, 1e-5)):
    block = Block(name, ("In1", "In 2"), ("Out1", "Out2"), is_old=rng.random() < 0.5)
    if depth and rng.random() < 0.7:
        block.kind = rng.choice(["Both", "Refined", "Refined", "NotRefined"])
        block.children, block.lines = random_system(
            rng, 3, depth - 1, block.inputs, block.outputs, rates
        )
    elif rng.random() < 0.1:
        return block
    block.events = {own: rng.choice(rates) for own in ("f", "worn out")}

    def deviation(port):
        return f"{rng.choice(CLASSES[:1] * 4 + CLASSES)}-{port}"

    def expression(levels):
        if not levels:
            return rng.choice([*block.events, *map(deviation, block.inputs)])
        return (
            rng.choice(["and", "or"]),
            expression(levels - 1),
            expression(rng.randrange(levels)),
        )

    block.logic = {deviation(port): expression(2) for port in block.outputs * 2}
    return block


def random_system(rng, count, depth, inputs=(), outputs=(), rates=(None, 0, 1e-5)):
    """Mostly from left to right, with some loops and some open inputs."""
    children = [random_block(rng, f"Unit {n}", depth, rates) for n in range(count)]
    every = [f"{own.name}.{port}" for own in children for port in own.outputs]
    senders, lines = list(inputs), []
    for own in children:
        for port in own.inputs:
            if senders and rng.random() < 0.9:
                start = rng.choice(every if rng.random() < 0.1 else senders[-4:])
                lines.append((start, f"{own.name}.{port}"))
        senders += [f"{own.name}.{port}" for port in own.outputs]
    return children, lines + [(rng.choice(every[-4:]), port) for port in outputs]
