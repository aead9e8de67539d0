"""The colours of a workbook's headings and findings. The reports use the same."""

INK = "#16283c"
TINTS = {
    "unfavourable": "#fbe4e1",
    "not examined": "#e9e7f0",
    "inconclusive": "#fdf0d2",
    "favourable": "#e0f1e8",
}
