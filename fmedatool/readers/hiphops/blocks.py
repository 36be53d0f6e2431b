"""A model's components, with their implementations, ports and lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fmedatool.model.names import did_you_mean, fold
from fmedatool.model.problems import InputError, Problems
from fmedatool.readers.architecture.expressions import Name, parse_causes
from fmedatool.readers.hiphops.names import Named, Namer
from fmedatool.readers.hiphops.parts import Part

_BLOCK_TYPES = {"": "Both", "both": "Both", "refined": "Refined", "notrefined": "NotRefined"}


@dataclass(eq=False)
class Block:
    """A component in one implementation, or the outermost system of a perspective."""

    name: str
    """In full, as the sheets have it. That of an alternative is the name of a type."""
    component: Part
    implementation: Part
    parent: "Block | None" = None
    prefix: str = ""
    """What the names of its children start with."""
    block_type: str = "Both"
    inputs: Named[str] = field(default_factory=Named)
    outputs: Named[str] = field(default_factory=Named)
    events: Named[tuple[str, Part]] = field(default_factory=Named)
    children: Named["Block"] = field(default_factory=Named)
    lines: list["Line"] = field(default_factory=list)
    alternatives: list["Block"] = field(default_factory=list)
    stands_for: "Block | None" = None
    """For an alternative, the current implementation."""

    @property
    def data(self) -> Part:
        return self.implementation.one("FailureData")

    def port(self, name: str, *, is_output: bool) -> "Socket | None":
        """An input and an output may share a name. `is_output` then decides."""
        first, second = (self.outputs, self.inputs) if is_output else (self.inputs, self.outputs)
        found = first.get(name) or second.get(name)
        return Socket(self, found) if found else None

    @property
    def lineage(self) -> list["Block"]:
        return [self, *(self.parent.lineage if self.parent else ())]

    def along(self, path: str, chosen: Sequence["Block"] = ()) -> Iterator[tuple["Block", str]]:
        """Each component that the start of a dotted path can mean, with the rest of the path.

        An alternative among `chosen` takes the place of the current implementation.
        """
        yield self, path.strip()
        for dot in (index for index, sign in enumerate(path) if sign == "."):
            if child := self.children.get(path[:dot]):
                child = next((own for own in chosen if own.stands_for is child), child)
                yield from child.along(path[dot + 1 :], chosen)


class Socket(NamedTuple):
    block: Block
    name: str

    def __str__(self) -> str:
        return f"{self.block.name}.{self.name}"


class Line(NamedTuple):
    sender: Socket
    receiver: Socket
    part: Part


class Structure:
    def __init__(self, model: Part, namer: Namer, problems: Problems) -> None:
        self._namer, self._problems = namer, problems
        self.undeclared: list[tuple[Socket, Part]] = []
        """Ports that are used, though their component does not list them."""
        self.loose_lines: list[Part] = []
        self.roots: list[Block] = []
        self._views: Named[Block] = Named()
        views = model.all("Perspectives", "Perspective")
        views = [own for own in views if own.all("System", "Components", "Component")]
        if not views:
            raise model.error("this HiP-HOPS model has no perspective with a component.")
        for view in views:
            prefix = f"{namer.name(view.name(), 'views')}::" if views[1:] else ""
            root = Block("", view, view, prefix=prefix)
            self._fill(root)
            root.name = prefix + namer.name("System", prefix, is_given=False)
            self.roots.append(root)
            for name in filter(None, (view.text("Name"), view.one("System").text("Name"))):
                self._views.add(name, root)
        problems.raise_if_any()  # a line to a faulty component is no further problem
        for root in self.roots:
            self._finish(root)

    def along(self, path: str, scope: Block | None) -> Iterator[tuple[Block, str]]:
        """The nearest first: in the scope, around it, and then in the named or any perspective."""
        around = scope.lineage if scope else []
        for block in around:
            yield from block.along(path, around)
        for joint in ("::", "."):
            view, found, rest = path.partition(joint)
            if found and (named := self._views.get(view)):
                yield from named.along(rest, around)
        for root in self.roots:
            yield from root.along(path, around)

    def check_only(self, owner: Block, path: str, scope: Block | None, part: Part) -> None:
        """From outside all perspectives, a name must fit one of them."""
        fitting = [root for root in self.roots if len(list(root.along(path))) > 1]
        if scope is None and fitting[1:]:
            message = f'"{path}" fits several perspectives. Write it as in "{owner.name}".'
            raise part.error(message)

    def declared(self, block: Block, name: str, part: Part, *, is_output: bool) -> Socket:
        if found := block.port(name, is_output=is_output):
            return found
        ports = block.outputs if is_output else block.inputs
        port = Socket(block, ports.add(name, self._namer.name(name, (block, "ports"))))
        if block.parent:
            self.undeclared.append((port, part))
        return port

    def _fill(self, block: Block) -> None:
        for part in block.implementation.all("System", "Components", "Component"):
            with self._problems.gathered():
                name = block.prefix + self._namer.name(part.name(), block.prefix)
                child = self._block(name, part, part.one("Implementations", "Current"), block)
                if (other := block.children.add(part.name(), child)) is not child:
                    line = other.component.line
                    raise part.error(f'"{part.name()}" is defined already, at line {line}.')

    def _block(self, name: str, component: Part, implementation: Part, parent: Block) -> Block:
        block = Block(name, component, implementation, parent, f"{name}.")
        component.all("Type")  # of the block in the drawing tool
        typed = implementation.text("HBlockType")
        if fold(typed) not in _BLOCK_TYPES:
            message = f'<HBlockType> is "{typed}"; expected Both, Refined or NotRefined.'
            raise implementation.one("HBlockType").error(message)
        block.block_type = _BLOCK_TYPES[fold(typed)]
        for port in component.all("Ports", "Port"):
            ports = block.outputs if fold(port.text("Type")) == "outport" else block.inputs
            if port.text("Name") and port.name() not in ports.names:
                ports.add(port.name(), self._namer.name(port.name(), (block, "ports")))
        for event in block.data.all("BasicEvents", "BasicEvent"):
            if event.children:
                entry = self._namer.event(event.name(), block), event
                if (other := block.events.add(event.name(), entry)) is not entry:
                    line = other[1].line
                    raise event.error(f'"{event.name()}" is defined already, at line {line}.')
        self._fill(block)
        return block

    def _finish(self, block: Block) -> None:
        """Alternatives come last, so that their types take no component's name."""
        for line in block.implementation.all("System", "Lines", "Line"):
            with self._problems.gathered():
                self._read_line(block, line)
        for child in block.children:
            self._finish(child)
            offered = child.component.all("Implementations", "Alternatives", "Alternative")
            for part in (own for own in offered if own.children):
                with self._problems.gathered():
                    wanted = f"{child.name.replace('.', ' ').replace('::', ' ')} {part.name()}"
                    name = self._namer.name(wanted, "", is_given=False)
                    other = self._block(name, child.component, part, block)
                    other.stands_for = child
                    child.alternatives.append(other)
                    self._finish(other)

    def _read_line(self, block: Block, line: Part) -> None:
        if fold(line.text("Default")) not in ("", "or"):
            message = f'a line whose <Default> is "{line.text("Default")}" is not read, only OR.'
            raise line.one("Default").error(message)
        if fold(line.text("Type")) not in ("", "directed"):
            message = f'a line whose <Type> is "{line.text("Type")}" is not read, only Directed.'
            raise line.one("Type").error(message)
        for part in line.all("Connections", "Connection"):
            start, end = part.one("PortExpression"), part.one("Port")
            if not start.content or not end.content:
                self.loose_lines.append(part)
                continue
            with self._problems.gathered():
                sender = self._end(block, start, is_sender=True)
                block.lines.append(Line(sender, self._end(block, end, is_sender=False), start))

    def _end(self, block: Block, part: Part, *, is_sender: bool) -> Socket:
        """Seen from inside, the block's own inputs send."""
        text, places = part.content, list(block.along(part.content))
        for owner, rest in places:
            if port := owner.port(rest, is_output=is_sender != (owner is block)):
                return port
        if _has_operator(part):
            raise part.error(f'operators in a <{part.tag}> are not read: "{text}". Name one port.')
        owner, rest = places[-1]
        if "." in rest:
            hint = did_you_mean(rest.partition(".")[0], owner.children.names)
            raise part.error(f'"{text}" is a port of no component in this system.{hint}')
        return self.declared(owner, rest, part, is_output=is_sender != (owner is block))


def _has_operator(part: Part) -> bool:
    try:
        return not isinstance(parse_causes(part.content, part.source), Name)
    except InputError:
        return True
