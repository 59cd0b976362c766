"""Numbers in sentences."""

__all__ = ["counted"]


def counted(number: float, noun: str, plural: str | None = None, places: int = 0) -> str:
    """A rounded number with its noun, which is singular if the number reads as 1.

    Parameters
    ----------
    number, places
        The number, and how many decimal places to show.
    noun, plural
        What is counted. Give the plural if it is not the noun with an "s".

    Returns
    -------
    str
        The phrase, with commas between thousands.

    Examples
    --------
    >>> counted(1.2, "minute"), counted(1200, "day"), counted(1, "person", "people", places=1)
    ('1 minute', '1,200 days', '1.0 people')
    """
    shown = f"{number:z,.{places}f}"
    return f"{shown} {noun if shown == '1' else plural or noun + 's'}"
