"""How long work says how far it is, and is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called often, from any thread, with the share that is done. To stop the work, it raises."""


def unwatched(_share: float) -> None:
    """For a caller that neither watches nor cancels."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """The progress of one among equal parts of the work."""
    return lambda share: progress((index + share) / count)


def in_step(progress: Progress, count: int) -> list[Progress]:
    """One for each of several equal parts that run side by side."""
    shares = [0.0] * count

    def of_part(index: int) -> Progress:
        def report(share: float) -> None:
            shares[index] = share
            progress(sum(shares) / count)

        return report

    return [of_part(index) for index in range(count)]
