"""The state graph of a plant's switchboard, with automatic transfer at 6 kV and at 0.4 kV."""

from string import Template

from gridrel.language import mark, tr
from gridrel.problems import quote, refusal

MOST_OF_A_KIND = 1_000

# The text that stands for each $name in the file.
_WORDS = {
    "title": mark("A plant's 6 kV switchboard as a Markov chain. Solve it with: gridrel markov FILE"),
    "scheme": mark(
        "Two incomers back each other up through automatic transfer, and so do two auxiliary transformers.\n"
        "Outgoing feeders and furnaces have no reserve: an outage of one is a partial failure.\n"
        "Only outages within a pair overlap; the graph leaves out all other overlaps."
    ),
    "fitted": mark(
        "The rates below are FITTED to the published results for one foundry. They are not field data:\n"
        "put in your own before you decide anything."
    ),
    "name": mark("Plant switchboard with automatic transfer at 6 kV and 0.4 kV"),
    "rates": mark(
        "All are per year. l is a rate of failure, lp a rate of planned repair, and m and mp are the rates at\n"
        "which those end: 8760 divided by the mean time in hours, which may be written as 8760/12."
    ),
    "cable": mark("an incomer or an outgoing feeder, with its breakers"),
    "transfer": mark("the 6 kV transfer device, while it carries load"),
    "aux": mark("an auxiliary transformer"),
    "aux_transfer": mark("the 0.4 kV transfer device, while it carries load"),
    "crews": mark("1 or 2: no state has work for a third"),
    "start": mark("the first is the start"),
    "aux_pair": mark("Auxiliary transformers. A single crew leaves the planned repair for the failure."),
    "aux_device": mark("Their transfer device. As published, its repair leads back to either state at the full rate."),
    "incomers": mark("Incomers and their transfer device"),
    "outgoing": mark("Outgoing feeders and furnaces"),
    "induction": mark("an induction furnace, with its transformer and cable"),
    "arc": mark("an arc furnace, with its transformer and cable"),
}
_HEAD = """\
# $title
#
# $scheme
#
# $fitted
format: 1
name: $name

# $rates
parameters:
  l_cable: 0.114791  # $cable
  m_cable: 744.275
  l_transfer: 0.119192  # $transfer
  m_transfer: 744.275
  l_aux: 0.111982  # $aux
  m_aux: 744.275
  lp_aux: 0.804483
  mp_aux: 1155.23
  l_aux_transfer: 0.0114697  # $aux_transfer
  m_aux_transfer: 744.275
"""
_FURNACE_PARAMETERS = """\
  l_{kind}: 0.1  # ${name}
  m_{kind}: 744.275
  lp_{kind}: 0.229901
  mp_{kind}: 876.0
"""
_FIRST_STATE = """\
  crews: {crews}  # $crews

states:  # $start
  - {{id: all_up, works: true, group: all_up}}
"""
_PAIR_STATES = """\
  - {id: aux_failed, works: true, group: on_reserve}
  - {id: aux_planned, works: true, group: on_reserve}
  - {id: aux_planned_and_failed, works: false, group: auxiliaries_lost}
  - {id: aux_both_failed, works: false, group: auxiliaries_lost}
  - {id: aux_transfer_failed, works: false, group: auxiliaries_lost}
  - {id: incomer_failed, works: true, group: on_reserve}
  - {id: transfer_failed, works: false, group: supply_lost}
  - {id: both_incomers_failed, works: false, group: supply_lost}

transitions:
"""
_PAIR_TRANSITIONS = """\
  # $aux_pair
  - {from: all_up, to: aux_failed, rate: 2*l_aux}
  - {from: aux_failed, to: all_up, rate: m_aux}
  - {from: all_up, to: aux_planned, rate: 2*lp_aux}
  - {from: aux_planned, to: all_up, rate: mp_aux}
  - {from: aux_planned, to: aux_planned_and_failed, rate: l_aux}
  - {from: aux_planned_and_failed, to: aux_planned, rate: m_aux}
  - {from: aux_planned_and_failed, to: aux_failed, rate: '(min(crews, 2) - 1)*mp_aux'}
  - {from: aux_failed, to: aux_both_failed, rate: l_aux}
  - {from: aux_both_failed, to: aux_failed, rate: 'min(crews, 2)*m_aux'}
  # $aux_device
  - {from: aux_failed, to: aux_transfer_failed, rate: l_aux_transfer}
  - {from: aux_planned, to: aux_transfer_failed, rate: l_aux_transfer}
  - {from: aux_transfer_failed, to: aux_failed, rate: m_aux_transfer}
  - {from: aux_transfer_failed, to: aux_planned, rate: m_aux_transfer}
  # $incomers
  - {from: all_up, to: incomer_failed, rate: 2*l_cable}
  - {from: incomer_failed, to: all_up, rate: m_cable}
  - {from: incomer_failed, to: transfer_failed, rate: l_transfer}
  - {from: transfer_failed, to: incomer_failed, rate: m_transfer}
  - {from: incomer_failed, to: both_incomers_failed, rate: l_cable}
  - {from: both_incomers_failed, to: incomer_failed, rate: 'min(crews, 2)*m_cable'}
"""


def plant_switchboard(*, feeders: int = 8, induction_furnaces: int = 2, arc_furnaces: int = 2, crews: int = 2) -> str:
    """A plant's switchboard as a Markov chain. The defaults give the published graph of 25 states."""
    counts = {"feeders": feeders, "induction_furnaces": induction_furnaces, "arc_furnaces": arc_furnaces}
    for name, count in counts.items():
        _check_count(name, count, 0, MOST_OF_A_KIND)
    _check_count("crews", crews, 1, 2)

    # Each outage is a state, its group, and the rates that lead into it and out of it.
    outages = [(f"feeder{n}_failed", "feeder_lost", "l_cable", "m_cable") for n in range(1, feeders + 1)]
    text = _HEAD
    for name, kind, count in (("induction", "ind", induction_furnaces), ("arc", "arc", arc_furnaces)):
        if count:
            text += _FURNACE_PARAMETERS.format(kind=kind, name=name)
        for n in range(1, count + 1):
            outages.append((f"{name}{n}_failed", "furnace_failed", f"l_{kind}", f"m_{kind}"))
            outages.append((f"{name}{n}_planned", "furnace_planned", f"lp_{kind}", f"mp_{kind}"))

    text += _FIRST_STATE.format(crews=crews)
    text += "".join(f"  - {{id: {state}, works: false, group: {group}}}\n" for state, group, _, _ in outages)
    text += _PAIR_STATES + ("  # $outgoing\n" if outages else "")
    for state, _, begins, ends in outages:
        text += f"  - {{from: all_up, to: {state}, rate: {begins}}}\n"
        text += f"  - {{from: {state}, to: all_up, rate: {ends}}}\n"
    words = {name: tr(message).replace("\n", "\n# ") for name, message in _WORDS.items()}
    return Template(text + _PAIR_TRANSITIONS).substitute(words)


def _check_count(name: str, count: int, least: int, most: int) -> None:
    if not isinstance(count, int) or not least <= count <= most:
        remedy = tr("Use a whole number from {least} to {most:,}.", least=least, most=most)
        raise refusal(tr("{name} cannot be {count}.", name=name, count=quote(count)), remedy, value=str(count))
