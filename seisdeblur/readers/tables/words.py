"""What the words of a title mean. To learn a new spelling, add it to one of these tables.

`meanings("True Vertical Depth (ftSS)")` is `("tvd", "ft", "sea")`.
"""

import math
import re
import unicodedata
from collections.abc import Container
from functools import lru_cache

from seisdeblur.io.units import FOOT

METRES = {"m": 1.0, "ft": FOOT, "km": 1000.0}
MILLISECONDS = {"ms": 1.0, "s": 1000.0, "us": 0.001}
DEGREES = {"deg": 1.0, "rad": math.degrees(1)}

# Each meaning, and a pattern for its spellings in lower case, with spaces for punctuation.
# Where two patterns start at the same word, the earlier one is taken.
_NAMES = {
    "md": r"(measured|meas|along hole|ah|hole) ?depth|measured(?! (t|o))|along hole|md|ahd|dah",
    "tvd": r"((true|tv) )?(vertical|vert) depth|(true|tv) depth|true vertical|tvd|tv",
    "twt": r"(two|2) ?way( travel)?( ?time)?|twtt?(ime)?|(t )?2 wt?|tw( time)?",
    "owt": r"(one|single|1) ?way( travel)?( ?time)?|owtt?(ime)?|(t )?1 wt?|ow( time)?",
    "depth": r"depths?|dept|dep|dpt|dpth|tdep|tiefe|teufe|dypt?|dybde|diepte|prof(ond|und)\w+",
    "time": r"(travel ?)?times?|t|tt|zeit|laufzeit|tid|tijd|temps|tiempo|tempo|lag",
    "elevation": r"elevation|elev|z",
    "azimuth": r"(hole |dev |deviation |drift )?(az|azi|azm|azim\w*|hazi|hazim|direction|bearing)",
    "inclination": r"(dev(iation)? |hole |drift )?(inc|incl|inclin\w+|inklin\w+|angle)|"
    r"dev|devi|deviation|hdev|neigung",
    "east": r"eastings?|east( west)?|e w|ew|e|d?x|utm ?[ex]|x(coord|off|offset|pos|loc)",
    "north": r"northings?|north( south)?|n s|ns|n|d?y|utm ?[ny]|y(coord|off|offset|pos|loc)",
    "inline": r"in ?line|i ?line|inl|iln?",
    "crossline": r"cross ?line|xline|crl|xln?|cl",
    "cdp": r"cdp|cmp",
    "amplitude": r"amplitudes?|ampl?|values?|wavelet",
    "index": r"index|idx|samples?|i|no|nr|number|station|level",
    "well": r"well ?(bore)?( ?name)?|(bore ?)?hole( ?id)?|uwi|api|wlb|br[øo]nn|bohrung|puits|pozo",
    "name": r"name|id|identifier",
}
_DATUMS = {
    "sea": r"(mean )?sea ?level|sub ?sea|[ab]?m?sl|ss|nap|nn|lat",
    "rig": r"kelly( bushing)?|(drill|derrick|rig) floor|rotary( table)?|well datum|"
    r"b?(r?kb|rt|r?df)",
    "seismic": r"seismic( reference)?( datum)?|b?(srd|sd|tdd)",
    "ground": r"ground( level)?|b?gl",
    "seabed": r"sea ?(bed|floor)|mud ?line|b?(ml|sf)",
}
_UNITS = {
    "m": r"m|met(er|re)s?|mtrs?",
    "ft": r"(us ?|i)?(ft|feet|foot)( ?us)?",
    "km": r"km",
    "ms": r"ms|msecs?|milli ?sec\w*",
    "us": r"us|usecs?|micro ?sec\w*",
    "s": r"s|secs?|seconds?",
    "deg": r"deg[as]?|degrees?|grad",
    "rad": r"rads?|radians?",
}
_DETAILS = {
    "grid": r"grid( north)?|gn",
    "true": r"true( north)?|tn",
    "magnetic": r"mag(netic)?( north)?|mn",
    "corrected": r"corr(ected)?|vertical|vert|calibrated|picked",
    "raw": r"raw|observed|obs|slant|uncorrected|first break",
    "offset": r"offset|coord(inate)?s?",
    # A column with one of these is worked out from a depth, time or angle, and is none of them.
    "derived": r"per|velocity|vel|v(int|avg|rms)|interval|int|delta|diff\w*|drift|static|error|"
    r"correction|shift|residual|water|source|date|elapsed|dog ?leg|dls|closure|section|rate|std|"
    r"tool ?face",
}
_SPELLINGS = _NAMES | _DATUMS | _UNITS | _DETAILS
_ANY_SPELLING = re.compile(
    "|".join(rf"(?P<{meaning}>\b(?:{pattern})\b)" for meaning, pattern in _SPELLINGS.items())
    + r"|\S+"
)

NAMES, DATUMS, UNITS = frozenset(_NAMES), frozenset(_DATUMS), frozenset(_UNITS)
KNOWN = frozenset(_SPELLINGS)
# Words that add to the title before them, and words that cannot end a title.
_TRAILING = "name offset grid per picked severity length from below"
TRAILING = DATUMS | UNITS | frozenset(_TRAILING.split())
_LEADING = (
    "measured meas true vertical vert one two way one-way two-way travel interval average avg "
    "rms mean from below above sub sea dog leg along hole curve log corrected observed kelly "
    "drill"
)
LEADING = frozenset(_LEADING.split())

# Words of a heading, such as "Time depth table", which may have as many words as there are columns.
_HEADING = (
    "table chart survey surveys checkshot checkshots pairs curve data file relationship "
    "function export listing report for of to vs versus and ricker ormsby"
)
HEADING = frozenset(_HEADING.split())

# Shorthand that is spelled out before a title is cut into words, in this order.
_SHORTHAND = {
    r"(?<=\b[a-z])\.(?=[a-z]\b)": "",  # T.W.T.
    "\u03bc": "u",
    "°": " deg ",
    r"\(f\)": " ft ",
    r"\b(k?m|ft?|deg|rad|[mu]s(ec)?) ?/ ?(?=\d|s|m\b|f)": "per ",  # m/s, deg/30m, us/ft
    r"\bdelta[ _]?(?=[xy](?![a-z]))": "d",
    r"\baz(i|im|imuth)?[ _(]*g(?![a-z])": "azimuth grid",
    r"\baz(i|im|imuth)?[ _(]*t(?![a-z])": "azimuth true",
}
# Abbreviations that are written as one word: mTVDSS, SSTVD, MDRKB, TWTms, ftKB, AZIMGN.
_SHORT_DATUM = r"[ab]?msl|subsea|b?(?:ss|sl|r?kb|rt|df|gl|srd|sd|tdd|ml|sf|nap|lat)"
_RUN_TOGETHER = re.compile(
    r"(m|ft|(?:ss|kb|subsea)(?=tvd|md|depth))?(md|tvd|twt|owt|depth|dept|time|azim|azi|incl|inc|z)?"
    rf"({_SHORT_DATUM}|gn|tn)?(ms|m|ft|s|deg|rad)?"
)
_LONGEST_TITLE = 300  # characters; keeps the patterns quick on a line of junk


@lru_cache(maxsize=4096)  # each column asks about the same header lines
def meanings(title: str) -> tuple[str, ...]:
    """The meaning of each word or phrase, in order. Unknown words stand for themselves."""
    text = unicodedata.normalize("NFKC", title[:_LONGEST_TITLE])
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()  # TwoWayTime
    for shorthand, spelled_out in _SHORTHAND.items():
        text = re.sub(shorthand, spelled_out, text)
    words = [part for word in re.findall(r"[^\W\d_]+|\d+", text) for part in _parts(word)]
    return tuple(match.lastgroup or match[0] for match in _ANY_SPELLING.finditer(" ".join(words)))


def _parts(word: str) -> list[str]:
    """The abbreviations that make up a word, unless it is known as a whole."""
    match = _ANY_SPELLING.match(word)
    together = None if match and match.lastgroup else _RUN_TOGETHER.fullmatch(word)
    return [part for part in together.groups() if part] if together else [word]


def first_of(words: tuple[str, ...], wanted: Container[str]) -> str | None:
    return next((word for word in words if word in wanted), None)
