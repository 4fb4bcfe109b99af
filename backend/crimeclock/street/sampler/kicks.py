"""Where along a path the force is felt, and how much each kick weighs.

The kicks are a quadrature of the force, which is small and swings once or twice in a turn.
Lobatto's rule would be best for such a force, and even steps for a stiff one. This lies between
them. Its three numbers were fitted to paths on San Francisco, where they halve the rejections of
even steps. Any symmetric schedule is reversible, so they affect only speed.
"""

END_TURN = 0.81  # the first and the last, over any other
END_SHARE = 0.42  # of their weight goes to the kick at the path's end, in place of a half
SWING = 0.115  # a long turn weighs more than its angle, since the force swings during it


def schedule(step: float, steps: int) -> tuple[list[float], list[float]]:
    """The angles of the turns, whose mean is `step`, and the kicks before, between and after."""
    turns = [1.0] * steps
    turns[0] = turns[-1] = END_TURN
    unit = step * steps / sum(turns)
    turns = [unit * turn for turn in turns]
    halves = [turn * (1 + SWING * turn**2) / 2 for turn in turns]
    kicks = [before + after for before, after in zip([0, *halves], [*halves, 0], strict=True)]
    moved = (1 - 2 * END_SHARE) * halves[0]
    for end, inner in ((0, 1), (-1, -2)):
        kicks[end] -= moved
        kicks[inner] += moved
    return turns, kicks
