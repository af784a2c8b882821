"""A diagram's tree of blocks, and the edits that the page makes to it. An address is the way down from the top."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from fleet.methods.declared import Fault, InvalidInput, Path, choice, count, number, read, records, text

Address = tuple[int, ...]
GROUPS = ("series", "parallel", "k_of_n")
MOST_IN_GROUP, MOST_IN_DIAGRAM = 40, 200
USED_BY_KIND = {
    "series": (),
    "parallel": (),
    "k_of_n": ("needed",),
    "rate": ("mtbf_hours", "rate_per_h", "restoration_hours"),
    "prediction": ("prediction", "restoration_hours"),
    "field": ("model", "part", "restoration_hours"),
    "standby": ("model", "mtbf_hours", "restoration_hours"),
}
DEPENDS_ON_KIND = tuple(dict.fromkeys(name for names in USED_BY_KIND.values() for name in names))


@dataclass(frozen=True, kw_only=True)
class Block:
    name: str = text()
    kind: str = choice(*USED_BY_KIND)
    copies: int = count(1, MOST_IN_GROUP, 1)
    needed: int | None = count(1, MOST_IN_GROUP, None)
    mtbf_hours: float | None = number(0.001, 1e12, None)
    rate_per_h: float | None = number(1e-12, 1000, None)
    prediction: int | None = count(1, 10**15, None)
    model: int | None = count(1, 10**15, None)
    part: str = text("")
    restoration_hours: float | None = number(0.001, 1e6, None)
    blocks: tuple["Block", ...] = records(lambda: Block, 0, MOST_IN_GROUP)

    @property
    def is_group(self) -> bool:
        return self.kind in GROUPS

    @property
    def size(self) -> int:
        return sum(block.copies for block in self.blocks)

    @property
    def must_work(self) -> int:
        return {"series": self.size, "parallel": 1}.get(self.kind, self.needed or 0)


def read_structure(given: object) -> Block:
    top = read(Block, given)
    faults = [fault for address, block in walk(top) for fault in own_faults(block, path_of(address))]
    if not top.is_group or top.copies != 1:
        faults.append(Fault(("kind",), "top_is_a_group"))
    blocks = [block for _address, block in walk(top)]
    if sum(b.size for b in blocks) > MOST_IN_DIAGRAM or max(b.size for b in blocks) > MOST_IN_GROUP:
        faults.append(Fault((), "too_many_blocks", {"group": MOST_IN_GROUP, "diagram": MOST_IN_DIAGRAM}))
    if faults:
        raise InvalidInput(*faults)
    return _tidied(top)


def own_faults(block: Block, path: Path = ()) -> Iterator[Fault]:
    needs = {"k_of_n": "needed", "prediction": "prediction", "field": "model", "standby": "model"}.get(block.kind)
    if needs and not getattr(block, needs):
        yield Fault((*path, needs), "required")
    if block.kind == "rate" and bool(block.mtbf_hours) == bool(block.rate_per_h):
        yield Fault((*path, "mtbf_hours"), "rate_or_mtbf")
    if block.blocks and not block.is_group:
        yield Fault((*path, "kind"), "not_a_group")


def path_of(address: Address) -> Path:
    return ("blocks", address[0], *path_of(address[1:])) if address else ()


def _tidied(block: Block) -> Block:
    """Without the values that its kind does not use."""
    unused = (name for name in DEPENDS_ON_KIND if name not in USED_BY_KIND[block.kind])
    emptied = {name: getattr(Block, name) for name in unused}
    return replace(block, blocks=tuple(map(_tidied, block.blocks)), **emptied)


def walk(block: Block, address: Address = ()) -> Iterator[tuple[Address, Block]]:
    yield address, block
    for n, member in enumerate(block.blocks):
        yield from walk(member, (*address, n))


def address_text(address: Address) -> str:
    """As in an outline: the top is "1", its second block "1.2"."""
    return ".".join(str(n + 1) for n in (0, *address))


def _changed(block: Block, address: Address, change: Callable[[Block], Block]) -> Block:
    if not address:
        return change(block)
    members = list(block.blocks)
    members[address[0]] = _changed(members[address[0]], address[1:], change)
    return replace(block, blocks=tuple(members))


def with_block(top: Block, address: Address, block: Block) -> Block:
    return _changed(top, address, lambda _old: block)


def with_added(top: Block, group: Address, block: Block) -> Block:
    return _changed(top, group, lambda old: replace(old, blocks=(*old.blocks, block)))


def without(top: Block, address: Address) -> Block:
    at = address[-1]
    return _changed(top, address[:-1], lambda old: replace(old, blocks=old.blocks[:at] + old.blocks[at + 1 :]))


def with_moved_earlier(top: Block, address: Address) -> Block:
    def swap(group: Block) -> Block:
        members = list(group.blocks)
        members.insert(address[-1] - 1, members.pop(address[-1]))
        return replace(group, blocks=tuple(members))

    return _changed(top, address[:-1], swap)


def with_wrapped(top: Block, address: Address, name: str) -> Block:
    """The block inside a new series group that takes over its copies, which leaves every figure as it was."""
    return _changed(
        top, address, lambda old: Block(name=name, kind="series", copies=old.copies, blocks=(replace(old, copies=1),))
    )
