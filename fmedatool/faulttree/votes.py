"""A vote gate on many cases at once, one to a bit."""


def at_least_bits(minimum: int, inputs: list[int]) -> int:
    reached = [-1, *[0] * minimum]
    for own in filter(None, inputs):
        for count in range(minimum, 0, -1):
            reached[count] |= reached[count - 1] & own
    return reached[minimum]
