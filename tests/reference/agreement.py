"""Compares an assessment with the reference's figures."""

LOAD_FIGURES = ("frequency", "outage_h", "momentary_frequency", "planned_frequency", "planned_outage_h")


def as_figures(result):
    content = result.to_dict()
    figures = {(load["id"], name): load[name] for load in content["loads"] for name in LOAD_FIGURES}
    for accident in content["accidents"]:
        figures |= {("code", accident["code"], name): accident[name] for name in ("frequency", "unavailability")}
    return figures | {"undelivered": content["system"]["undelivered_generation_mwh"]}


def differences(found, expected, relative=1e-9, absolute=1e-12):
    pairs = {key: (found.get(key, 0), expected.get(key, 0)) for key in found.keys() | expected.keys()}
    return {
        key: pair for key, pair in pairs.items() if not abs(pair[0] - pair[1]) <= max(absolute, relative * abs(pair[1]))
    }
