"""Names that are probably one name: by accents, punctuation or alphabet."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from fleet.exchange.result import Lookalike

BY_SHAPE = str.maketrans("авекмнорстухіøł", "abekmhopctyxiol")
BY_SOUND = str.maketrans(
    dict(zip("абвгдезиклмнопрстуфыэ", "abvgdeziklmnoprstufye", strict=True))
    | {"ж": "zh", "х": "kh", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch", "ю": "yu", "я": "ya", "ь": "", "ъ": ""}
)
LEGAL_FORMS = (
    "ab|ag|as|a/s|asa|aps|bv|b\\.v|nv|co|company|corp|corporation|gmbh|kg|inc|kaisha|kabushiki|kk|llc|ltd|limited|oy|oyj"
    "|plc|pte|pty|sa|s\\.a|sas|se|spa|s\\.p\\.a|srl|ооо|оао|пао|ао|зао"
)
NO_PART_OF_A_NAME = {
    "manufacturer": re.compile(rf"\b({LEGAL_FORMS})\b"),
    "ship": re.compile(r"^(m/?v|m/?t|m/?s|т/х)\b"),
}
MOST_TO_COMPARE_IN_PAIRS = 2000


def skeletons(column: str, name: str) -> list[str]:
    folded = name.casefold()
    if pattern := NO_PART_OF_A_NAME.get(column):
        folded = pattern.sub("", folded)
    spelt_out = folded.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    forms = [re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", form)) for form in (folded, spelt_out)]
    forms = [form.lstrip("0") for form in forms]  # One system pads a number, and a spreadsheet takes the zeros off.
    return [form.translate(table) for form in forms for table in (BY_SHAPE, BY_SOUND) if form]


def differ_by_alphabet(one: str, other: str) -> bool:
    one, other = one.casefold(), other.casefold()
    return one != other and one.translate(BY_SHAPE) == other.translate(BY_SHAPE)


def lookalikes(column: str, new: Iterable[str], known: Iterable[str]) -> Iterator[Lookalike]:
    """Each new name that resembles a known one, or a new one before it."""
    seen = {skeleton: name for name in known for skeleton in skeletons(column, name)}
    for name in new:
        own = skeletons(column, name)
        like = next((seen[skeleton] for skeleton in own if skeleton in seen), None)
        if like is None:
            seen |= dict.fromkeys(own, name)
        else:
            yield Lookalike(column, name, like)
