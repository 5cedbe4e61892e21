"""How programs lay out a wavelet as text. Each layout is data, which the readers follow.

A header may give these facts:
    count: the number of samples.
    interval: the time between them.
    start: the time of the first sample.
    zero: the number of the sample at time zero.
    zero_time: how long after the first sample time zero comes.
    zero_or_time: a `zero_time` with no unit, which may be a `zero`. The peak decides.
    first: the number of the first sample, where that at time zero has the number 0.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class WaveletLayout:
    """Attributes:
    signature: a pattern that one line of such a file matches.
    keys: for each fact, the pattern of the words that precede it.
    in_order: the facts that follow the signature as bare numbers.
    ends_header: the pattern of the header's last line, if free text may precede it.
    counts_from: the number of the first sample in `zero`. Where writers differ, the usual one
        comes first.
    """

    name: str
    signature: str
    keys: dict[str, str] = field(default_factory=dict)
    in_order: tuple[str, ...] = ()
    ends_header: str | None = None
    counts_from: tuple[int, ...] = (1, 0)


LANDMARK = WaveletLayout(
    "Landmark", r"landmark ascii wavelet", in_order=("count", "zero", "interval")
)
JASON = WaveletLayout(
    "Jason",
    # Type and unit of the data, then of the axis: "wavelet", "none", "time", "ms"
    r"^([^,;\t]*[,;\t]){2}\W*(time|depth)\W*[,;\t]\W*(ms|s|m|ft)\W*$",
    in_order=("start", "interval", "count"),
)
PLAIN = WaveletLayout(
    "plain",
    r"",
    keys={
        "count": r"(number|no\.?) of (samples|points)|(total|num|n)[ _]?samples|ns|nsamp",
        "interval": r"sampl(e|ing)[ _-]?(rate|interval|increment|period)|sampling|interval|"
        r"(time )?step|dt|sr|si",
        "start": r"start([ _]?time)?|(time of )?first[ _]sample([ _]time)?|first time|t0|delay",
        "zero": r"(time[ _-]?zero|zero[ _-]?time|zero|cent(er|re))[ _](sample|index)( number)?|"
        r"(sample|index) (number )?(of|at|for) (time zero|zero time)",
        "zero_time": r"(time[ _-]?zero|zero[ _-]?time)( at)?",
    },
)
# Headers that have lost their words. Each is known by the number that counts the amplitudes.
BARE_LAYOUTS = (
    LANDMARK,
    JASON,
    WaveletLayout("counted", "", in_order=("count", "interval")),
    WaveletLayout("counted", "", in_order=("count",)),
)
# An interval within a sentence: "sampled at 2 ms", "2 ms sampling".
INTERVAL_IN_PROSE = (
    r"sampl(?:ed (?:at|every)|(?:e|ing) (?:rate|interval)(?: of| is)?)[ :=]+(\d*\.?\d+) ?ms",
    r"(?<![\d.,])(\d*\.?\d+) ?ms sampl(?:ing|e rate|e interval)",
)
LAYOUTS = (
    LANDMARK,
    WaveletLayout(
        "Hampson-Russell",
        r"^\W*~(SR|TZ|NS)\b",
        keys={"count": "~NS", "interval": "~SR", "zero": "~TZ"},
        ends_header=r"^\W*~[A-Z]{2}\b",
        counts_from=(1,),
    ),
    WaveletLayout(
        "Petrel",
        r"^\W*WAVELET-(NAME|TFS)",
        keys={"interval": "SAMPLE-RATE", "start": "WAVELET-TFS"},
        ends_header=r"^\W*EOH\b",
    ),
    WaveletLayout(
        "OpendTect",
        r"^\W*Index First Sample",
        keys={"count": "Length", "interval": "Sample Rate", "first": "Index First Sample"},
    ),
    WaveletLayout(
        "OpenWorks SynTool",
        r"^\W*Time Zero Sample",
        keys={"count": "Total Samples", "interval": "Sample Interval", "zero": "Time Zero Sample"},
        counts_from=(0, 1),
    ),
    JASON,
    PLAIN,
)
