"""The colours and shapes of charts and workbooks. The stylesheets repeat the colours."""

from examiner.export import colours

INK = colours.INK
MUTED = "#5b6877"
RULE = "#cfd6de"
ACCENT = "#1d5a96"
OTHER = "#c77b1e"
LAND = "#e9ecef"
COAST = "#9aa5b1"

CLEARED = "cleared"  # how a report shows a finding that a further rule sets aside

# From the worst to the best.
COLOURS = {
    "unfavourable": "#b3261e",
    "not examined": "#5b5670",
    "inconclusive": "#9a6200",
    CLEARED: "#1d5a96",
    "favourable": "#1c6b4a",
}
TINTS = colours.TINTS
# Colour never carries a finding alone.
MARKERS = {"unfavourable": "v", "not examined": "s", "inconclusive": "D", CLEARED: "^", "favourable": "o"}
