"""The ways in which people write a valve's name."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from commissioning.hydraulics.pipe_sizes import dn_of_inches
from commissioning.valves.valve import Valve

_INCH = re.compile(r"(?<![\d/])((?:[12][ -]?)?[13]/[248]|[123]) ?(?:\"|′′|''|”|“|zoll\b|inch\b)")


def words(text: str) -> list[str]:
    """Lower-case words and numbers, without accents, and with inch sizes as DN."""
    plain = unicodedata.normalize("NFKD", re.sub("([¼½¾⅜])", r" \1", text).casefold())
    plain = " ".join(plain.replace("⁄", "/").split())
    plain = _INCH.sub(lambda m: f" dn{dn_of_inches(m[1]) or m[1]} ", plain)
    return re.findall(
        r"[^\W\d_]+|\d+|\*", "".join(c for c in plain if not unicodedata.combining(c))
    )


def squash(text: str) -> str:
    return "".join(words(text))


def sizes(valve: Valve) -> list[str]:
    """One table can serve several sizes, as in 10/15/20."""
    return [valve.dn, *valve.dn.split("/")] if "/" in valve.dn else [valve.dn]


def spellings(valve: Valve, aliases: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each squashed name that could mean this valve, with the size that it then has."""
    makers = {"", squash(valve.maker), *map(squash, valve.maker.split())}
    bracketed = re.fullmatch(r"(.*?) ?\((.*)\)", valve.model)
    # What stands before and after the size: "STAD (PN 25) DN20" or "STAD DN20 PN 25".
    models = {(squash(name), "") for name in (valve.model, *aliases)}
    if bracketed:
        models |= {(squash(bracketed[1]), ""), (squash(bracketed[1]), squash(bracketed[2]))}
    written = {"": valve.dn}
    for dn in sizes(valve):
        for size in {dn} if dn[-1:].isdigit() else {dn, dn.split(" ")[0]}:
            written |= {squash(size): dn, "dn" + squash(size): dn}
    for maker in makers:
        for before, after in models:
            for size, dn in written.items():
                yield maker + before + size + after, dn
