"""Which encoding a text file is in: by its mark, by strict UTF-8, or by the likeliest code page.

General detectors misread short Windows-1251 files, so the few code pages that matter here are weighed
directly. A score is roughly the log-probability of the text's characters beyond ASCII.
"""

import codecs
import re
from math import log

from django.utils.translation import gettext as _

from fleet.files.reading.cells import Content, Problem, Refused, opened, refusal

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
CHUNK_BYTES = 2**20
SAMPLE_BYTES = 20_000
CLEAR_MARGIN = 1.0
# By falling frequency; the frequencies fall about geometrically from 10 % to 0.2 %.
RUSSIAN = {letter: log(0.1) - 0.115 * rank for rank, letter in enumerate("оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфёъіїє")}
WESTERN = dict.fromkeys("àáâãçèêíîïñóôõúëìòùûœšž", -4.0) | dict.fromkeys("äöüéåøæß", -2.7)
SIGNS = frozenset("№«»–—°“”‘’…±µ·×²³½€£®™\xa0")


def settled(name: str, content: Content, stated: str, questions: dict[str, Problem]) -> str:
    """The stated encoding, or else the likeliest. A close rival adds to `questions`."""
    encoding, rival = (stated, "") if stated else detect(name, content)
    try:
        b"a".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise refusal(name, _("“%(encoding)s” is not an encoding.") % {"encoding": encoding}) from None
    if rival:
        cause = _("The text may be in %(one)s or in %(other)s. Save the file in UTF-8.")
        questions["encoding"] = Problem(name, None, "", cause % {"one": encoding, "other": rival})
    return encoding


def undecodable(name: str, content: Content, encoding: str) -> Refused:
    cause = _("The file is in %(encoding)s, but this line is not. Retype its accented or non-Latin letters.")
    return refusal(name, cause % {"encoding": encoding}, first_bad_line(content, encoding))


def detect(name: str, content: Content) -> tuple[str, str]:
    """The encoding, and another that is about as likely, if there is one."""
    with opened(content) as stream:
        start = stream.read(4096)
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding, ""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 10 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be", ""
    if start.startswith(b"%PDF") or len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50 + 1:
        raise refusal(name, _("This is not a table. Give a CSV, TSV, XLSX, XLS or ODS file."))
    if first_bad_line(content, "utf-8") is None:
        return "utf-8", ""
    sample = _lines_beyond_ascii(content)
    as_utf8 = sample.decode("utf-8", "replace")
    bad = as_utf8.count("\ufffd")
    if len(re.findall("[\xc0-\xff\u0401-\u0451\u2010-\u2122\u4e00-\u9fff]", as_utf8)) >= 2 * bad:
        return "utf-8", ""  # With a few damaged bytes, which reading will name.
    chinese = _chinese(sample.decode("gb18030", "replace")) - 3
    scores = {
        "cp1251": _russian(sample.decode("cp1251", "replace")),
        "cp1252": _western(sample.decode("cp1252", "replace")),
        "gb18030": chinese,
        "cp949": chinese + _korean_over_chinese(sample.decode("cp949", "replace")),
        "cp932": _japanese(sample.decode("cp932", "replace")) - 6,
        "cp866": _russian(sample.decode("cp866")) - 10,
        "koi8-r": _russian(sample.decode("koi8-r")) - 10,
    }
    best, second, *_rest = sorted(scores, key=lambda encoding: -scores[encoding])
    differ = sample.decode(best, "replace") != sample.decode(second, "replace")
    return best, second if differ and scores[best] - scores[second] < CLEAR_MARGIN else ""


def first_bad_line(content: Content, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    with opened(content) as stream:
        try:
            while chunk := stream.read(CHUNK_BYTES):
                line += decoder.decode(chunk).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
        except UnicodeError:
            return line
    return None


def _lines_beyond_ascii(content: Content) -> bytes:
    sample = bytearray()
    with opened(content) as stream:
        while len(sample) < SAMPLE_BYTES and (line := stream.readline(SAMPLE_BYTES)):
            if not line.isascii():
                sample += line
    return bytes(sample)


def _beyond_ascii(text: str) -> list[tuple[str, str, str]]:
    """Each such character between its neighbours."""
    return [three for three in zip(f" {text}", text, f"{text[1:]} ", strict=False) if not three[1].isascii()]


def _is_latin(letter: str) -> bool:
    return letter.isascii() and letter.isalpha()


def _case(before: str, letter: str) -> float:
    if not before.isalpha():
        return -0.7
    if before.islower():
        return -6.0 if letter.isupper() else 0.0
    return -0.7


def _russian(text: str) -> float:
    score = 0.0
    for before, letter, after in _beyond_ascii(text):
        if letter.lower() in RUSSIAN:
            score += RUSSIAN[letter.lower()] + _case(before, letter) - 4 * (_is_latin(before) + _is_latin(after))
        else:
            score -= 4 if letter in SIGNS and not (before.isalpha() and after.isalpha()) else 10
    return score


def _western(text: str) -> float:
    score = 0.0
    for before, letter, after in _beyond_ascii(text):
        if letter.isalpha() and letter not in SIGNS:
            score += WESTERN.get(letter.lower(), -7.0) + _case(before, letter)
            score -= 0 if _is_latin(before) or _is_latin(after) else 4
        else:
            score -= 4 if letter in SIGNS and before.isascii() else 10
    return score


def _chinese(text: str) -> float:
    score = 0.0
    for before, letter, after in _beyond_ascii(text):
        lead = letter.encode("gb2312", "ignore")[:1]
        if b"\xb0" <= lead <= b"\xd7" or lead in (b"\xa1", b"\xa3"):  # The 3755 common characters; punctuation.
            score -= 8
        elif lead == b"\xa7":  # Cyrillic, as a Chinese system saves it.
            score -= 7
        else:
            score -= 40 if letter == "\ufffd" else 12 if lead else 17
        score -= _is_latin(before) + _is_latin(after)
    return score


def _korean_over_chinese(text: str) -> float:
    """Hangul has the bytes of common Chinese characters, but of only some of them, and spaces between its words."""
    cyrillic = re.findall("[А-яЁё]", text)  # Read as Chinese, it is rare characters.
    letters = {letter for letter in text if not letter.isascii()} - set(cyrillic)
    hangul = {letter for letter in letters if "가" <= letter <= "힣" and len(letter.encode("euc-kr")) == 2}
    spaces = set(re.findall("[가-힣] [가-힣]", text))
    return 0.5 * len(hangul) - 6 * len(letters - hangul) + 4 * len(spaces) + 10 * len(cyrillic) - 4


def _japanese(text: str) -> float:
    score = 0.0
    for before, letter, after in _beyond_ascii(text):
        lead = letter.encode("cp932", "ignore")[:1]
        if b"\x81" <= lead <= b"\x84":  # Punctuation, kana and Cyrillic.
            score -= 5
        else:
            score -= 40 if letter == "\ufffd" else 8.5 if b"\x88" <= lead <= b"\x98" else 15
        score -= _is_latin(before) + _is_latin(after)
    return score
