"""Guesses the code page of text that is not UTF-8.

A table has only a few words to go by, too few for statistics of running text. So each reading
of those words is judged by whether they could be names: letters of one language, in sensible case.
"""

import re
import unicodedata
from functools import cache
from itertools import pairwise

from ..models.errors import InvalidInput

# In order of preference: of two equally good readings, the first wins.
_SINGLE_BYTE = (
    *("cp1252", "cp1250", "cp1251", "cp1254", "cp1257", "cp1253", "iso8859-2", "cp850"),
    *("cp852", "mac-roman", "koi8-r", "cp866", "cp1255", "cp1256"),
)
_MULTI_BYTE = ("cp932", "gb18030", "big5", "cp949")
_ALPHABETS = (
    *("äöüß", "àâçéèêëîïôùûœ", "áéíóúñüàèòïç", "áâãàçéêíóôõú", "àèéìòù", "åäöé", "æøåé"),
    *("áéíóúýþðæö", "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű"),
    *("ăâîşţ", "čćđšž", "çğıöşüâi̇", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž", "ëç"),
)
_SIGNS = frozenset("€£¥°²³§×–—‘’“”„«»…·\xa0")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][\x40-\x7e\x80-\xff]*")
# Pairs that are common in place names, and rare when the same bytes are misread.
_TELLING = re.compile("ńsk|ń$|ñ[aeiou]|ł[aeoóuy]|ř[aeií]|ø[^aeiouí]|ğ|ış|[ãõ][eo]|ő[rl]|[bdmptv]ě")
_COMMON = frozenset("оаеинрсктвлмαοειναηρσςλκ" + "יוהלרמאת" + "اليمونر")


def likeliest_code_page(data: bytes | bytearray) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    start = max((first.start() if first else 0) - 100, 0)
    sample = bytes(data[start : start + 1_000_000])
    words = list(
        dict.fromkeys(
            w
            for run in re.findall(rb"[\x40-\xff]+", sample)
            if not run.isascii()
            for w in _WORD.findall(run[:200])
        )
    )[:500]
    ranked = sorted(_SINGLE_BYTE, key=lambda code_page: _oddness(words, code_page))
    if _oddness(words, ranked[0]) > len(words):
        from charset_normalizer import from_bytes

        if found := from_bytes(b" ".join(words * 8), cp_isolation=list(_MULTI_BYTE)).best():
            ranked.insert(0, found.encoding)
    for code_page in ranked:
        try:
            data.decode(code_page)
        except UnicodeDecodeError:
            continue
        return code_page
    raise InvalidInput("this is not text in any known encoding; save it as UTF-8")


def _oddness(words: list[bytes], code_page: str) -> float:
    return sum(_word_oddness(word.decode(code_page, "replace")) for word in words)


def _word_oddness(word: str) -> float:
    letters = [character for character in word if character.isalpha()]
    odd = 3.0 * sum(not (c.isascii() or c.isalpha() or c in _SIGNS) for c in word)
    odd += 3 * len(re.findall(r"(?<=[^\W\d])[€£¥°²³§×«»…·„“”](?=[^\W\d])", word))
    odd += 2 * len(re.findall(r"[²³£¥](?=[^\W\d])", word))
    odd += 2 * sum(a.islower() and b.isupper() for a, b in pairwise(word))
    scripts = set(map(_script, letters))
    odd += 3 * max(len(scripts) - 1, 0)
    accented = [c for c in word.lower() if c.isalpha() and not c.isascii()]
    if scripts == {"LATIN"}:
        odd += 2 * min(len(set(accented) - set(alphabet)) for alphabet in _ALPHABETS)
        odd += 2 * max(len(accented) - 3 * (len(letters) - len(accented)) - 1, 0)
        return odd - 0.5 * len(_TELLING.findall(word.lower()))
    odd += 0.5 * (len(letters) == 1) + 0.5 * (word.upper() == word.lower())
    return odd + 0.1 * sum(c not in _COMMON for c in accented)


@cache
def _script(letter: str) -> str:
    return unicodedata.name(letter, "?").partition(" ")[0]
