"""matplotlib's settings for selana's pictures."""

from typing import Any

# Okabe and Ito's colours, which stay distinct under colour blindness, and two more.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999", "#882255", "#999933")
MOST_NAMED = 36  # rows or bars along an axis
SMALL_PRINT = 6  # points, for their names
PLAIN_TEXT = {"text.parse_math": False, "text.usetex": False}  # a selection's name is never a formula
PAPER: Any = PLAIN_TEXT | {
    "figure.figsize": (6.4, 4.2),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
    "font.size": 10,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "lines.linewidth": 1.2,
    "image.cmap": "viridis",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
}


def beneath_the_users() -> Any:
    """`PAPER`, but for the settings that the user has changed."""
    from matplotlib import rcParams, rcParamsDefault

    kept = {key: value if rcParams[key] == rcParamsDefault[key] else rcParams[key] for key, value in PAPER.items()}
    return kept | PLAIN_TEXT
