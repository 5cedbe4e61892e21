"""Give each column its title, from a vendor's list of them or from the lines above the data."""

import re
from collections.abc import Iterator

from seisdeblur.readers.tables.body import Body
from seisdeblur.readers.tables.cells import is_number
from seisdeblur.readers.tables.lines import (
    BLANK_SEPARATORS,
    NO_SEPARATOR,
    SPACES,
    WIDE_GAPS,
    Line,
    split,
)
from seisdeblur.readers.tables.words import (
    DATUMS,
    HEADING,
    KNOWN,
    LEADING,
    NAMES,
    TRAILING,
    UNITS,
    meanings,
)

# Formats that have no titles, by a pattern of their header or first row.
_IMPLIED_TITLES = {
    r"^TDP5\b": ["", "TWT", "depth"],  # OpenWorks time-depth table
    r"^Depth2Time Model": ["MD", "TWT (s)"],  # OpendTect .wlt and .csmdl
}
_RMS_COLUMNS = ["X", "Y", "TVDSS"]  # an RMS well lists only the columns that follow these
_NUMBERED = re.compile(
    r"\s*(col(?:umn)?\.?|field)?[\s:]*(\d{1,3})(?:\s*[:.)=-]?\s+|:)(\D.*)", re.IGNORECASE
)
_FIELD = re.compile(r"\s*field\s*:\s*([^\W\d].*)", re.IGNORECASE)  # EarthVision, of fixed width
_TYPE = re.compile(r"\s*(float|double|int|string|bool|date)\s*[,;\t]\s*", re.IGNORECASE)  # Petrel
_LEAD_IN = re.compile(r"\s*(columns?|fields?|format|variables)\s*[:=]", re.IGNORECASE)
_LONGEST_LINE = 5000  # characters; keeps the patterns quick on a line of junk
_NAMES_BESIDE_A_HEADING = 3  # "Time depth table" has two names, and is still no row of titles
_LINES_SEARCHED = 30  # how far above the data the titles may be


def find_titles(body: Body) -> tuple[list[str], list[Line]]:
    """The titles, of which there may be too few or none, and the lines that they came from."""
    texts = [split(line.uncommented[:_LONGEST_LINE], NO_SEPARATOR)[0] for line in body.header]
    for pattern, titles in _IMPLIED_TITLES.items():
        if any(re.match(pattern, text) for text in [*texts, body.lines[0].text]):
            return titles, []
    listed = _petrel(texts) or _counted(texts, body.width) or _numbered(texts, body)
    if listed:
        return listed, []
    titles, used = _rows_of_titles(body)
    one_to_a_line = texts[-body.width :]
    if not used and len(one_to_a_line) == body.width and all(map(_is_known, one_to_a_line)):
        return one_to_a_line, body.header[-body.width :]
    if not used:
        return _numbered(texts, body, fewest_names=2), []
    return _after_a_name(titles, body) or titles, used


def _petrel(texts: list[str]) -> list[str]:
    """One title to a line, between BEGIN HEADER and END HEADER."""
    marks = [" ".join(re.findall(r"[a-z]+", text.lower())) for text in texts]
    if "begin header" not in marks or "end header" not in marks:
        return []
    titles = texts[marks.index("begin header") + 1 : marks.index("end header")]
    return [title[kind.end() :] if (kind := _TYPE.match(title)) else title for title in titles]


def _counted(texts: list[str], width: int) -> list[str]:
    """GeoEAS, GSLIB and RMS: the number of titles, and then one to a line."""
    for implied in ([], _RMS_COLUMNS):
        count = width - len(implied)
        if 0 < count < len(texts) and texts[-count - 1].split()[:1] == [str(count)]:
            return implied + texts[-count:]
    return []


def _numbered(texts: list[str], body: Body, fewest_names: int | None = None) -> list[str]:
    """Lines such as "Column 2: two-way time". Numbered remarks look alike, so titles must be known.

    Args:
        fewest_names: how many of them; by default, all.
    """
    matches = [match for text in texts if (match := _NUMBERED.match(text))]
    found = {int(match[2]): match[3] for match in matches}
    found = found or dict(enumerate((m[1] for text in texts if (m := _FIELD.match(text))), 1))
    titles = [found.get(number, "") for number in range(1, max(found, default=0) + 1)]
    titles = _after_a_name(titles, body) or titles
    if fewest_names and matches and all(match[1] for match in matches):  # some may be left out
        titles += [""] * (body.width - len(titles))
    is_known = sum(map(_has_a_name, titles)) >= (fewest_names or body.width)
    return titles if is_known and len(titles) == body.width else []


def _after_a_name(titles: list[str], body: Body) -> list[str]:
    """With a blank in front, if the titles leave out a name that starts each row. Else none."""
    is_one_short = len(titles) + 1 == body.width and body.numeric == tuple(range(1, body.width))
    if not is_one_short or not all(titles) or {"well", "name"} & set(meanings(titles[0])):
        return []
    return ["", *titles]


def _rows_of_titles(body: Body) -> tuple[list[str], list[Line]]:
    """Going up from the data: any rows of units, the row of names, and any rows that lead into it.

    Measured   Vertical    One-way     <- leads into the names
    Depth      Depth       Time        <- the names
    m RKB      m MSL       ms          <- units
    """
    rows: list[list[str]] = []
    used: list[Line] = []
    is_named = False
    for line in reversed(body.header[-_LINES_SEARCHED:]):
        if not re.search(r"[^\W_]|°", line.text):
            continue  # a ruler
        row = next(_ways_to_split(line, body), None)
        if is_named and not (row and (_leads_in(row) or _is_units(row))):
            break
        if row and (is_named or _is_units(row) or _is_names(row, body)):
            is_named = is_named or not _is_units(row)
            rows.insert(0, row)
            used.append(line)
    width = max(map(len, rows), default=0)
    stacks = ([row[column] for row in rows if column < len(row)] for column in range(width))
    return [" ".join(filter(None, stack)) for stack in stacks], used


def _ways_to_split(line: Line, body: Body) -> Iterator[list[str]]:
    """Each way to split the line that gives every column a title, the likeliest first."""
    text = line.uncommented[:_LONGEST_LINE]
    if lead_in := _LEAD_IN.match(text):
        text = text[lead_in.end() :]
    if re.search(r"[:=]", re.sub(r"[(\[][^)\]]*[)\]]", "", text)):
        return  # a statement, such as "Datum: MSL"
    if body.separator not in (*BLANK_SEPARATORS, NO_SEPARATOR):
        row = _split_like_the_data(text, line.is_comment, body)
        if sum(map(bool, row)) > 1 and not any(map(is_number, row)):
            yield row
    words = split(text, SPACES)
    phrases = _phrases(words)
    for row in (*(split(text, mark) for mark in ("\t", ";", "|", ",", WIDE_GAPS)), phrases, words):
        row = list(filter(None, row))
        if len(row) == body.width and not any(map(is_number, row)):
            yield row
    if body.spans and (row := _by_position(text, body)):
        yield row
    for row in (split(text, "\t"), split(text, ","), phrases):
        if (row := _after_a_name(row, body)) and not any(map(is_number, row)):
            yield row


def _split_like_the_data(text: str, is_comment: bool, body: Body) -> list[str]:
    row = split(text, body.separator)
    if is_comment and len(row) > body.width and not row[0]:
        row = row[1:]  # the comment mark had a cell of its own
    filled = list(filter(None, row))
    is_padded_with_tabs = body.separator == "\t" and len(filled) == body.width
    return filled if is_padded_with_tabs else row


def _phrases(words: list[str]) -> list[str]:
    """Join the words that make one title: Two Way Time (ms), or TVD below sea level."""
    titles: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        is_open = titles and re.search(r"[(\[][^)\]]*$", titles[-1])
        adds = word[:1] in "([" or word.lower() in TRAILING or set(meanings(word)) <= TRAILING
        if titles and (is_open or adds or before.lower() in LEADING):
            titles[-1] += f" {word}"
        else:
            titles.append(word)
    return titles


def _by_position(text: str, body: Body) -> list[str]:
    """Each phrase over the aligned column that it overlaps most; none if that leaves a doubt."""
    spans, text = body.spans or [], text.expandtabs()
    row = [""] * len(spans)
    for phrase in re.finditer(r"\S+( \S+)*", text):
        overlaps = [min(phrase.end(), right) - max(phrase.start(), left) for left, right in spans]
        column = overlaps.index(max(overlaps))
        if phrase.start() > spans[-1][1] and row[-1]:
            break  # the title of a column that is empty
        if row[column] or sum(overlap > 0 for overlap in overlaps) > 1 or is_number(phrase[0]):
            return []
        row[column] = phrase[0]
    return row if sum(map(bool, row)) > 1 else []


def _has_a_name(title: str) -> bool:
    return bool(NAMES.intersection(meanings(title)))


def _is_names(row: list[str], body: Body) -> bool:
    """Whether the row names the columns, and is no heading that happens to have as many words."""
    over_numbers = [row[column] for column in body.numeric if column < len(row)]
    n_names = sum(bool((NAMES - {"well"}) & set(meanings(cell))) for cell in over_numbers)
    is_heading = any(cell.lower() in HEADING for cell in over_numbers)
    has_loose_unit = any(re.fullmatch(r"[(\[]\S*[)\]]", cell) for cell in over_numbers)
    return n_names >= (_NAMES_BESIDE_A_HEADING if is_heading else 1) and not has_loose_unit


def _is_known(title: str) -> bool:
    return _has_a_name(title) and set(meanings(title)) <= KNOWN


def _is_units(row: list[str]) -> bool:
    """Whether the row holds units and datums, and names nothing."""
    words = [word for cell in row for word in meanings(cell)]
    n_units = sum(bool((UNITS | DATUMS) & set(meanings(cell))) or "/" in cell for cell in row)
    return not NAMES.intersection(words) and 2 * n_units >= sum(map(bool, row))


def _leads_in(row: list[str]) -> bool:
    """Whether the row is the upper half of titles, and not a heading that has as many words."""
    cells = [cell for cell in row if cell]
    known = [cell.lower() in LEADING or bool(KNOWN & set(meanings(cell))) for cell in cells]
    leading = [cell.split()[-1].lower() in LEADING for cell in cells]
    return any(leading) and 2 * sum(known) > len(cells)
