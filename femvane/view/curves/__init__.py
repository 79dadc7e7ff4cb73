"""The curves of each kind of simulation, drawn from its tables alone."""


def draw(case, summary, tables):
    return {}
