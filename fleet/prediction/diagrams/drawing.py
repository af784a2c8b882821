"""A diagram as SVG: a series runs left to right, and a redundant group is stacked between two rails."""

from dataclasses import dataclass, field
from math import prod

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from fleet.files.charts import without_controls
from fleet.prediction.diagrams.assessment import Assessment
from fleet.prediction.diagrams.report import KINDS, block_mtbf_text, rule_text
from fleet.prediction.diagrams.structure import Address, address_text

BOX_WIDTH, BOX_HEIGHT = 176, 62
GAP, MARGIN, TITLE_HEIGHT, RAIL = 22, 14, 28, 16
LETTER_WIDTH = 7.4
MOST_BOXES_WITH_COPIES = 24  # Beyond this, copies are drawn once and marked "× n".
PAPER_WIDTH = 760


@dataclass
class Shape:
    address: str
    group: bool
    width: int
    height: int
    wire: int  # how far below its top the wire enters and leaves
    title: str
    full_title: str
    lines: list[str] = field(default_factory=list)
    problem: bool = False
    stacked: bool = False
    members: list["Shape"] = field(default_factory=list)
    x: int = 0
    y: int = 0


def _measured(assessment: Assessment, address: Address, each_copy: bool) -> Shape:
    entry = assessment.entries[address]
    block = entry.block
    times = f" × {block.copies}" if block.copies > 1 and not each_copy else ""
    shape = Shape(address_text(address), block.is_group, BOX_WIDTH, BOX_HEIGHT, BOX_HEIGHT // 2, "", block.name + times)
    shape.problem = bool(entry.problem)
    if not block.is_group:
        shape.title = clipped(block.name, 21 - len(times)) + times
        mtbf = _("needs attention") if entry.problem else _("MTBF %(hours)s") % {"hours": block_mtbf_text(entry)}
        shape.lines = [clipped(mtbf, 27), clipped(str(KINDS[block.kind]), 27)]
        return shape

    rule = rule_text(block) if block.blocks else _("no blocks")
    shape.title = f"{clipped(block.name, 40)}{times}: {rule}"
    shape.members = members = [
        _measured(assessment, (*address, n), each_copy)
        for n, member in enumerate(block.blocks)
        for _copy in range(member.copies if each_copy else 1)
    ]
    shape.stacked = block.kind != "series" and len(members) > 1
    if shape.stacked:
        width = max(member.width for member in members) + 4 * RAIL
        height = sum(member.height for member in members) + MARGIN * (len(members) - 1)
        wire = (members[0].wire + height - members[-1].height + members[-1].wire) // 2
    else:
        width = sum(member.width + GAP for member in members) + GAP
        wire = max((member.wire for member in members), default=MARGIN)
        height = wire + max((member.height - member.wire for member in members), default=0)
    shape.width = max(width, round(len(shape.title) * LETTER_WIDTH) + 2 * MARGIN)
    shape.height, shape.wire = height + TITLE_HEIGHT + MARGIN, wire + TITLE_HEIGHT
    return shape


def _place(shape: Shape, x: int, y: int, shapes: list[Shape], wires: list[str]) -> None:
    shape.x, shape.y = x, y
    shapes.append(shape)
    level, right = y + shape.wire, x + shape.width
    if shape.stacked:
        top = y + TITLE_HEIGHT
        for member in shape.members:
            left, own = x + (shape.width - member.width) // 2, top + member.wire
            wires.append(f"M{x} {level}H{x + RAIL}V{own}H{left}")
            wires.append(f"M{left + member.width} {own}H{right - RAIL}V{level}H{right}")
            _place(member, left, top, shapes, wires)
            top += member.height + MARGIN
    elif shape.members:
        reached = x
        left = x + (shape.width - sum(member.width + GAP for member in shape.members) + GAP) // 2
        for member in shape.members:
            wires.append(f"M{reached} {level}H{left}")
            _place(member, left, level - member.wire, shapes, wires)
            reached = left + member.width
            left = reached + GAP
        wires.append(f"M{reached} {level}H{right}")


def drawing(assessment: Assessment, *, selected: str = "", linked: bool = False, on_paper: bool = False) -> str:
    """With `linked`, each block opens its own form."""
    entries = assessment.entries
    boxes = sum(
        prod(entries[address[:depth]].block.copies for depth in range(len(address) + 1))
        for address, entry in entries.items()
        if not entry.block.blocks
    )
    top = _measured(assessment, (), boxes <= MOST_BOXES_WITH_COPIES)
    width, height = top.width + 2 * MARGIN, top.height + 4
    if on_paper:  # A picture fills the page's width, so a small or a tall one is padded.
        width = max(width, PAPER_WIDTH, height)
    shapes: list[Shape] = []
    left = (width - top.width) // 2
    wires = [f"M{left - MARGIN} {top.wire + 2}H{left}m{top.width} 0h{MARGIN}"]
    _place(top, left, 2, shapes, wires)
    context = {"shapes": shapes, "wires": "".join(wires), "width": width, "height": height}
    return render_to_string("prediction/drawing.svg", {**context, "selected": selected, "linked": linked})


def clipped(name: str, length: int) -> str:
    return without_controls(name if len(name) <= length else f"{name[: length - 1]}…")
