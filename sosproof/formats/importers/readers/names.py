"""One variable under each tool's spelling: x1, x_1, x[1], x(1) and x_(1) are the same."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache


def _key(word: str) -> str:
    word = re.sub(r"[_(\[, ]+(?=\d)|[)\]]", "", unicodedata.normalize("NFKC", word))
    return re.sub("[\u03b1-\u03c9]", lambda c: unicodedata.name(c[0]).split()[-1].lower(), word)


@lru_cache(maxsize=4)
def _by_key(names: tuple[str, ...]) -> dict[str, str]:
    """Without the keys that two variables share."""
    counts = Counter(map(_key, names))
    return {key: name for name in names if counts[key := _key(name)] == 1}


def variables_in(names: tuple[str, ...], word: str) -> list[str]:
    """The variable that a word names, or those that it joins as xy does; or else none."""
    if word in names:
        return [word]
    if found := _by_key(names).get(_key(word)):
        return [found]
    for known, text in (({name: name for name in names}, word), (_by_key(names), _key(word))):
        pattern = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
        if known and "".join(parts := re.findall(pattern, text)) == text:
            return [known[part] for part in parts]
    return []


def alphabetical(names: Sequence[str]) -> list[int]:
    """The positions of the names in sorted order, with x2 before x10."""
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(12), name) for name in names]
    return sorted(range(len(names)), key=padded.__getitem__)
