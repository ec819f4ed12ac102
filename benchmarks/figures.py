"""Print each figure beside its target."""


def show(what, value, unit, *, at_most=None, at_least=None):
    line = f"  {what:68}{value:>10,.{0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2}f} {unit:6}"
    if at_most is not None:
        line += f"{f'at most {at_most:g}':14}{_verdict(value <= at_most)}"
    if at_least is not None:
        line += f"{f'at least {at_least:g}':14}{_verdict(value >= at_least)}"
    print(line.rstrip(), flush=True)


def _verdict(met):
    return "met" if met else "MISSED"
