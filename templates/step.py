"""A step of a selana treatment. Try it with:  python module.py"""

import selana
from selana import Draft, Selection, Step, option


class Module(Step):
    """Put the lowest atom of a selection at a height."""

    sel: Selection = option("The atoms")
    height: float = option("The height", default=0.0, unit="nm")

    def apply(self, draft: Draft) -> None:
        # draft[selection] has the shape (frames, positions, 3), and `move` takes a shift for each frame.
        lowest = draft[self.sel][..., 2].min(axis=1, keepdims=True)
        draft.move((self.height - lowest) * [0, 0, 1])


if __name__ == "__main__":
    system = selana.example().treated(treat=["auto", Module("protein", height=1.0)])
    print(system.positions("protein")[..., 2].min(axis=1))
