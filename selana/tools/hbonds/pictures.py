"""The results of `selana hbond` that have pictures of their own. Their data files are those of their bases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from selana import Array, Matrix, Records, Style, Table
from selana.results.base import PICTURES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 36  # bonds along an axis
SMALL_PRINT = 6  # points


def bond_name(atoms: Sequence[str]) -> str:
    """From the labels of a donor and an acceptor, with or without that of the hydrogen between them."""
    hydrogen = f"-{atoms[1].split()[-1]}" if len(atoms) == 3 else ""
    return f"{atoms[0]}{hydrogen} ··· {atoms[-1]}"


def rows_to_name(weights: Array) -> list[int]:
    """The heaviest rows, as far as their names have room beside each other."""
    rows, free, room = [], np.ones(len(weights), bool), (len(weights) - 1) // MOST_NAMED
    while free.any():
        rows.append(row := int(np.where(free, weights, -1).argmax()))
        free[max(row - room, 0) : row + room + 1] = False
    return sorted(rows)


class Counts(Table):
    """The bonds fill the picture. Each further column gets a strip below, since it may be many times as great."""

    def draw(self, axes: "Axes", style: Style) -> None:
        self._draw_column(0, axes, style)
        place, strips = axes.get_subplotspec(), self.y.shape[1] - 1
        if place is None or not strips:  # axes that were placed by hand cannot be divided
            return
        grid = place.subgridspec(1 + strips, 1, height_ratios=[3] + [1] * strips)
        axes.set_subplotspec(grid[0])
        for column in range(1, 1 + strips):
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False)
            axes = axes.figure.add_subplot(grid[column], sharex=axes)
            self._draw_column(column, axes, style)
            axes.set(ylabel="", title="")
            axes.set_title(self.legends[column], loc="left", fontsize="small", pad=2)

    def _draw_column(self, column: int, axes: "Axes", style: Style) -> None:
        from matplotlib.ticker import MaxNLocator

        Table.draw(replace(self, y=self.y[:, column], legends=()), axes, style)
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


@dataclass(eq=False, repr=False)
class ExistenceMap(Matrix):
    row_names: Mapping[int, str] = field(default_factory=dict)

    def draw(self, axes: "Axes", style: Style) -> None:
        super().draw(axes, style)
        axes.set_yticks(list(self.row_names), list(self.row_names.values()), fontsize=SMALL_PRINT)
        some = 0 < len(self.row_names) < len(self.y)
        axes.set_ylabel(f"{self.label}: {len(self.row_names)} of {len(self.y):,} named" if some else "")


class Occupancies(Records):
    """A picture has a bar for each of the first rows, which are the bonds that exist most often."""

    suffixes = (*Records.suffixes, *PICTURES)  # type: ignore[assignment]

    def draw(self, axes: "Axes", style: Style) -> None:
        atoms = [self[role][:MOST_NAMED] for role in ("donor", "hydrogen", "acceptor") if role in self.columns]
        names, count = [bond_name(row) for row in zip(*atoms, strict=True)], len(self["occupancy"])
        rows = range(len(names))
        axes.barh(rows, self["occupancy"][:MOST_NAMED], **{"color": "#0072B2", "label": "Present", **style.keywords})
        if "inserted" in self.columns and count:
            axes.barh(rows, self["inserted"][:MOST_NAMED], height=0.35, color="#E69F00", label="Bridged by solvent")
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2)
        axes.set_yticks(rows, names, fontsize=SMALL_PRINT)
        axes.set(xlim=(0, 1), ylim=(len(names) - 0.4, -0.6), xlabel="Fraction of frames")
        axes.set(title=style.titled(self.title), ylabel=f"The first {len(names)} of {count:,}" * (count > len(names)))
        axes.spines[["top", "right"]].set_visible(False)
