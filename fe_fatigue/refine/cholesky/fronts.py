"""Adding symmetric blocks into a front."""

from ...arrays import Floats, Ints
from ...compiled import forward, kernel


@kernel
def add_blocks(
    places: Ints, blocks: Floats, own: int, rest: int, diagonal: Floats, below: Floats, left: Floats
) -> None:
    """Add to the lower triangle of a front, which is held as three flat matrices, column after column.

    `places` are (blocks, nodes): where each node of each block stands among the front's `own` and `rest` nodes.
    A block whose places ascend needs only its upper triangle.
    """
    for block in range(len(places)):
        for j in range(places.shape[1]):
            column = places[block, j]
            for i in range(places.shape[1]):
                row = places[block, i]
                if row < column:
                    continue
                if column >= own:
                    target = left
                    height = 3 * rest
                    corner = 3 * (column - own) * height + 3 * (row - own)
                elif row >= own:
                    target = below
                    height = 3 * rest
                    corner = 3 * column * height + 3 * (row - own)
                else:
                    target = diagonal
                    height = 3 * own
                    corner = 3 * column * height + 3 * row
                for b in range(3):
                    for a in range(3):
                        target[forward(corner + b * height + a)] += blocks[
                            block, forward(3 * j + b), forward(3 * i + a)
                        ]
