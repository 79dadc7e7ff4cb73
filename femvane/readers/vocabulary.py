"""The words of site and laboratory remarks, in lower case. `remarks` applies them."""

import re


def _any(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


_SCALE = r"(?:scale|range|gauge|gage|dial|capacity|limit|max\w*|instrument|spring)"

NEUTRAL = _any(
    r"\bresidual (?:soil|clay|silt|deposit)s?\b",
    r"\b(?:not|un|non)[- ]?(?:disturbed|remou?lded)\b",
    r"\bwithin (?:the )?(?:range|scale)\b",
    r"\bno (?:sheen|odou?r|water|groundwater|remarks?|comments?)\b",
    r"\bmax\w* (?:torque|value|reading) (?:of|from) (?:\d|two|three)\b",
    r"\b(?:test |soil |clay )?(?:failed|failure|sheared) (?:at|after) (?:\d+|max\w* torque)",
    r"(?<=[/\d]) ?min\b",
)
"""Phrases that hold a telling word and tell nothing."""

RESIDUAL = _any(
    r"\bres[iu]?d\w*", r"\bres\b", r"^\(?r\)?$", r"post[- ]?peak", r"restscher|résidu|残留"
)
REMOULDED = _any(
    r"\bre-?mo?u?ld\w*",
    r"^\(?(?:rem|rm)\)?$",
    r"^disturbed$|\bre-?(?:compact|constitut)\w*",
    r"\bafter (?:[5-9]|[1-9]\d|five|ten) (?:\w+ )?(?:turns|revolutions|rotations)",
    r"omr[øöo]rt|omrörd|remani[ée]|練り?返",
)
INTACT = _any(r"\bpeak\b", r"\bintact\b")
AFTER_PEAK = _any(r"(?:post|after|following|beyond|past|for|of)[- ](?:the )?peak")
NEGATION = _any(r"\b(?:no|not|non|without|never|n/a)\b", r"n't\b")
COUNTED = _any(
    r"\b(?:test|reading|no|nr|vane|run|stage|bs|part|clause|code)\s*\d+\b(?!\s*k)", r"#\d+"
)
"""Numbers that are labels, and no reading."""

LOWER = _any(
    r"^\(?[+>≥]=?(?:$|[\s)(]|\s*\d)|\d\s*(?:kpa)?\s*\+|[>≥]=?\s*\d",
    rf"\b(?:off|out ?of|out ?with|outside|over|above|beyond|past|(?:end|top|limit) of|full)[- ]?"
    rf"(?:the )?(?:\w+ )?{_SCALE}",
    r"\bexceed\w*|\bin excess\b|\b(?:greater|more|higher|stronger) than\b|\bat least\b",
    r"\blower[- ]bound|\bmin(?:imum)? (?:value|strength)\b|\bmaxed\b|\boverload\w*|^(?:gt|max\w*)$",
    rf"\bmax\w* (?:(?:on|of) (?:the )?(?:\w+ )?(?:{_SCALE}|vane)|value|reading|{_SCALE})",
    rf"\b(?:{_SCALE}|torque) (?:was )?reached",
    r"\b(?:reached|at) (?:the |its )?(?:\w+ )?(?:limit|capacity|max)",
    r"\b(?:vane|equipment|device) (?:limit|capacity|max\w*)",
    r"\b(?:limit|capacity) of (?:the )?(?:\w+ )?(?:vane|equipment|device|torque)",
    r"\btoo (?:stiff|hard|strong|firm|dense)\b|\brefus(?:al|ed)\b",
    r"(?:\bno|\bnot|n't|\bunable to|\bfailed to|\bwithout) (?:be |reach |reaching )?"
    r"(?:fail\w*|shear(?:ed)?\b(?! vane)|turn\w*|rotat\w*|peak\b)",
    r"\b(?:failure|peak) (?:was )?not (?:reached|achieved)",
)
UPPER = _any(
    r"^\(?[<≤]=?\)?$|[<≤]=?\s*\d|\b(?:less|lower|weaker) than\b|\bupper[- ]bound|^lt$",
    rf"\b(?:below|under)[- ]?(?:the )?(?:\w+ )?(?:{_SCALE}|detection|minimum)",
    r"\btoo (?:soft|weak)\b",
)
INVALID = _any(
    r"\bno (?:valid )?(?:test|result|reading|value|data|recovery|penetration)s?\b",
    r"(?:\bnot|n't) (?:be )?(?:test|possible|perform|carried|done|taken|valid|record|measur|"
    r"suitable|undertaken|complete|reliable|use|penetrat|push|insert)",
    r"\b(?:unable|impossible|abort\w*|abandon\w*|cancel\w*|invalid|reject\w*|discard\w*|"
    r"disregard\w*|ignore\w*|unsuitable|unsuccessful|unreliable|erroneous|faulty?|malfunction\w*)\b",
    r"^(?:v |test |vane )?(?:fail|failed|void|error|utp|nt|nr)$|\b(?:test|attempt) (?:failed|void)",
    r"\bfailed (?:test|attempt|to)\b|\b(?:vane|rod|blade)s? (?:broke\w*|bent|damaged|slipped)",
)
ELSEWHERE = _any(
    r"\b(?:deeper|further|repeat\w*|re-?test\w*|previous|first attempt)\b",
    r"\b(?:below|beyond|past|above) \d[\d.]* ?m\b",
)
"""Words which show that what went wrong may have been another test."""
YES = _any(r"^(?:y|yes|true|x|ja|oui|✓)$")
NO = _any(r"^(?:n|no|false|nei|nej|nein|non)$")
VALID_HEADING = _any(r"^(?:valid(?:ity)?|accept(?:ed)?|used?|included?|ok|reliable)$")
REMARK_HEADING = _any(r"remark|comment|\bnotes?\b|observation")
SOIL_HEADING = _any(r"^soil(?: type| class)?$|geol|strat|lith|layer|formation|deposit|origin")
"""Under these, "residual" is a kind of soil."""

METHODS = {
    "torvane": _any(r"\btor[- ]?vane\w*|\btv\b|\bpocket (?:shear )?vane"),
    "laboratory vane": _any(r"\b(?:lab\w*|mini\w*|motor\w*)[- ]?(?:shear )?vane|\b(?:lvt?|mv)\b"),
    "hand vane": _any(r"\bhand[- ]?(?:held )?(?:field |shear )?vane|\bhs?v[tp]?\b|pilcon"),
    "field vane": _any(
        r"\b(?:field|borehole|in[- ]?situ|cpt)[- ](?:shear )?vane|\b(?:fvt?|fvst|iv|ivan)\b",
        r"vingebor|vingf[öo]rs[öo]k|vingborr",
    ),
    "vane": _any(r"\bvanes?\b|\b(?:vst|svt)\b|flügel|scissom|ベーン"),
    "pocket penetrometer": _any(
        r"\b(?:pocket|hand)[- ]?pen\w*|\b(?:ppt?|ppen|hp|hpen)(?![a-z])|^penetrometer$"
    ),
    "fall cone": _any(r"\b(?:fall|drop|swedish)[- ]?(?:ing )?cone|\bfct?\b|\bkonus|fallkon"),
    "unconfined compression": _any(r"\bunconfined|\b(?:uc[st]?|unc)\b|一軸"),
    "triaxial": _any(r"\btriax\w*|\b(?:uu|tx\w{0,2}|c[ia]u[ce]?|ck0u[ce]?)\b|三軸"),
    "direct or simple shear": _any(r"\b(?:simple|direct) shear|\bshear ?box|\bdss\b"),
    "cone penetration": _any(r"\bs?cptu?\b|\bpiezo[- ]?cone|\bcone pen\w*"),
    "full-flow penetrometer": _any(r"\bt[- ]?bar\b|\bball pen\w*"),
    "standard penetration": _any(r"\bspt\b|\bstandard pen\w*"),
    "pressuremeter": _any(r"\bpressure ?met\w*|\b(?:pmt|sbp)\b"),
    "dilatometer": _any(r"\bdilatomet\w*|\bdmt\b"),
}

_HARMLESS = """
    a an the of in on at to for with and by from as per is was x no nr n d h v kpa kn mm cm m deg
    p s test tests tested testing result results reading readings value values peak intact
    undisturbed undrained shear strength su cu compression avg average mean ok good valid normal
    accepted approved checked final preliminary draft complete completed none size diameter dia
    height length blade blades small medium large standard tapered rectangular serial field
    borehole hand situ lab laboratory geonor nilcon bs en iso astm nzgs part clause accordance
    manufacturer manufacturers guidance depth base side wall pit trial sample tube top bottom
    very slightly soft firm stiff clay clays clayey silt silty sand sandy peat peaty organic
    gyttja quick sensitive marine alluvium crust fill made ground brown grey gray black blue green
    red yellow orange dark light mottled wet moist dry high low plasticity stop code
"""
HARMLESS = frozenset(_HARMLESS.split())
"""Words that change nothing in a result. Stones, roots and doubts are not among them."""
