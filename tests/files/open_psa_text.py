"""Small Open-PSA files, written from their parts."""

TIME = "<system-mission-time/>"


def tag(kind, /, *children, **attributes):
    """A number among the children stands for a <float>."""
    inner = "".join(child if isinstance(child, str) else f'<float value="{child}"/>' for child in children)
    return f"<{kind}" + "".join(f' {name}="{value}"' for name, value in attributes.items()) + f">{inner}</{kind}>"


def events(names):
    return [tag("basic-event", name=name) for name in names]


def basic(name, value):
    return tag("define-basic-event", value, name=name)


def gate(name, formula):
    return tag("define-gate", formula, name=name)


def tree(*definitions):
    """Each definition has a line of its own, from line 2."""
    return "\n".join(['<opsa-mef><define-fault-tree name="tree">', *definitions, "</define-fault-tree></opsa-mef>"])


def of_one_event(value, *more):
    return tree(gate("top", *events("a")), basic("a", value), *more)


def of_a_group(model, factors, members="abc", least=2):
    """`factors` maps levels to values. The top is a vote among the members, each of which fails with 0.1."""
    listed = [tag("factor", value, level=level) for level, value in factors.items()]
    parts = (tag("members", *events(members)), tag("distribution", 0.1), tag("factors", *listed))
    top = gate("top", tag("atleast", *events(members), min=least))
    return tree(top, tag("define-CCF-group", *parts, name="group", model=model))
