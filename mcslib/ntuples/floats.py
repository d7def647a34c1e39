"""Float16_t and Double32_t branches that pack their values into a range.

uproot takes the range from the first brackets of a title, so for ``x[n]/f[0,100,16]`` it finds none, and reads noise.
"""

import math
import re
from typing import Any

import uproot

_LIMITS = {"pi": math.pi, "2pi": 2 * math.pi, "twopi": 2 * math.pi, "pi/2": math.pi / 2, "pi/4": math.pi / 4}


def _limit(text: str) -> float:
    name = text.strip().lower().replace("*", "")
    return -_limit(name[1:]) if name.startswith("-") else _LIMITS.get(name) or float(name)


def packed_interpretation(branch: Any) -> Any:
    """How to read a TTree's branch if it is such an array, and else None."""
    if not re.match("Float16_t|Double32_t|double", branch.typename):
        return None
    leaves = branch.member("fLeaves")
    own = len(leaves) == 1 and leaves[0].classname in ("TLeafF16", "TLeafD32")
    title = leaves[0].member("fTitle") if own else getattr(branch.streamer, "title", "")
    kind = leaves[0].classname if own else str(getattr(branch.streamer, "typename", ""))
    match = re.search(r"\].*\[([^\[\],]+),([^\[\],]+)(?:,\s*(\d+)\s*)?\]", title)
    if not match or not re.search("16|32", kind):
        return None
    bits, given = int(match[3] or 32), branch.interpretation
    jagged = isinstance(given, uproot.AsJagged)
    packed = (uproot.AsFloat16 if "16" in kind else uproot.AsDouble32)(
        _limit(match[1]),
        _limit(match[2]),
        bits if 2 <= bits <= 32 else 32,
        (given.content if jagged else given).to_dtype.shape,
    )
    return uproot.AsJagged(packed, given.header_bytes) if jagged else packed
