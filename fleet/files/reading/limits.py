"""How much the reader takes. A text file is streamed; a workbook is held in memory, so its limits are lower."""

from django.utils.translation import gettext as _

from fleet.files.reading.cells import Refused, refusal

MEGABYTE = 2**20
TEXT_BYTES = 1000 * MEGABYTE  # The server takes a request of 1024 MB.
WORKBOOK_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
WORKBOOK_CELLS = 6_000_000
MEMORY_BYTES = 300 * MEGABYTE  # for all that is kept of one workbook
SHEETS = 2000
ROWS = 50_000_000
COLUMNS = 2000
LINE_CHARACTERS = 1_000_000


def check_size(name: str, size: int, *, is_workbook: bool) -> None:
    limit = WORKBOOK_BYTES if is_workbook else TEXT_BYTES
    if size > limit:
        cause = _("The file is larger than the limit of %(limit)d MB. Split it, or save a workbook as CSV.")
        raise refusal(name, cause % {"limit": limit // MEGABYTE})


def check_unpacked(name: str, size: int) -> None:
    if size > UNPACKED_BYTES:
        cause = _("The workbook unpacks to more than the limit of %(limit)d MB. Save its sheets as CSV.")
        raise refusal(name, cause % {"limit": UNPACKED_BYTES // MEGABYTE})


def too_much_memory(name: str) -> Refused:
    cause = _("Reading the workbook would take more than the limit of %(limit)d MB of memory. Save its sheets as CSV.")
    return refusal(name, cause % {"limit": MEMORY_BYTES // MEGABYTE})


def too_many_columns(name: str, row: int) -> Refused:
    return refusal(name, _("The table has more than the limit of %(limit)d columns.") % {"limit": COLUMNS}, row)


def check_cells(name: str, cells: int) -> None:
    if cells > WORKBOOK_CELLS:
        cause = _(
            "The sheets span more than the limit of %(limit)d cells. "
            "Clear any stray cell far from the table, or save the sheets as CSV."
        )
        raise refusal(name, cause % {"limit": WORKBOOK_CELLS})
