"""Chances and ranks in words that need no statistics."""

SURELY, UNLIKELY = 0.9, 0.1


def percent(chance: float) -> str:
    """Never 0% or 100% for what happened in some worlds and not in others.

    >>> [percent(chance) for chance in (0, 0.001, 0.56, 0.999, 1)]
    ['0%', '<1%', '56%', '>99%', '100%']
    """
    if 1e-9 < chance < 0.01:
        return "<1%"
    return ">99%" if 0.99 < chance < 1 - 1e-9 else f"{chance:.0%}"


def ranks(best: float, worst: float) -> str:
    """Nodes that tie have their mean rank, which may be a half.

    >>> ranks(5, 17), ranks(1, 1), ranks(2.5, 12345)
    ('5 to 17', '1', '2.5 to 12,345')
    """
    first, last = (f"{rank:,.1f}".removesuffix(".0") for rank in (best, worst))
    return first if best == worst else f"{first} to {last}"
