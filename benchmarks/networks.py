"""Generated distribution networks, as CSV folders and as OpenDSS scripts with the same reliability data."""

import csv
import random
from dataclasses import dataclass, field
from pathlib import Path

RATE_PER_KM = 0.05
REPAIR_H = 4


@dataclass
class Radial:
    """Section i runs from the bus `parents[i]` to the bus i. Bus -1 is the source's."""

    parents: list[int] = field(default_factory=list)
    lengths_km: list[float] = field(default_factory=list)
    switches: list[str] = field(default_factory=list)
    customers: list[int] = field(default_factory=list)
    ties: list[tuple[int, int]] = field(default_factory=list)


def radial(sections: int, per_feeder: int = 400, seed: int = 1) -> Radial:
    """Feeders whose trunk has a recloser every 25 sections and a disconnector every 5, with fused laterals of
    1 to 5 sections. Half the buses have a load, and a tie joins the ends of each two feeders."""
    rng, network, ends = random.Random(seed), Radial(), []

    def add(parent: int, switch: str) -> int:
        network.parents.append(parent)
        network.lengths_km.append(round(rng.uniform(0.05, 0.4), 3))
        network.switches.append(switch)
        network.customers.append(rng.randint(1, 20) if rng.random() < 0.5 else 0)
        return len(network.parents) - 1

    while len(network.parents) < sections:
        last, trunk, step = min(len(network.parents) + per_feeder, sections), -1, 0
        while len(network.parents) < last:
            bus = trunk = add(trunk, "recloser" if step % 25 == 0 else "disconnector" if step % 5 == 0 else "")
            for position in range(min(rng.randint(1, 5), last - len(network.parents))):
                bus = add(bus, "" if position else "fuse")
            step += 1
        ends.append(trunk)
    network.ties = list(zip(ends[::2], ends[1::2], strict=False))
    return network


def chain(sections: int) -> Radial:
    """One feeder with no branches: a recloser, then a disconnector on every section, and a tie from its end."""
    switches = ["recloser"] + ["disconnector"] * (sections - 1)
    return Radial(list(range(-1, sections - 1)), [0.001] * sections, switches, [1] * sections, [(sections - 1, -1)])


def write_csv(network: Radial, folder: Path, switching: bool) -> Path:
    """Without `switching` there are no disconnectors and no ties, and fuses never stick."""
    folder.mkdir()

    def write(name: str, header: str, rows) -> None:
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header.split(), *rows])

    types = [("line", "line", RATE_PER_KM, REPAIR_H, ""), ("fuse", "fuse", "", "", 0.1 if switching else 0)]
    write("types", "id kind failure_rate_per_km repair_h stuck_probability", types)
    write("settings", "key value", [("order", 1)])
    write("sources", "id bus", [("grid", "b-1")])
    sections = enumerate(zip(network.parents, network.lengths_km, network.switches, strict=True))
    write(
        "branches",
        "id type from to length_km from_switch",
        (
            (f"s{n}", "line", f"b{parent}", f"b{n}", km, switch if switching or switch != "disconnector" else "")
            for n, (parent, km, switch) in sections
        ),
    )
    loads = ((f"p{n}", f"b{n}", count, count / 500) for n, count in enumerate(network.customers) if count)
    write("loads", "id bus customers average_mw", loads)
    if switching:
        ties = ((f"t{one}", "disconnector", f"b{one}", f"b{other}", "true") for one, other in network.ties)
        write("switches", "id kind from to normally_open", ties)
    return folder


def write_opendss(network: Radial, path: Path) -> Path:
    """One perfect line with a relay heads the circuit, because RelCalc works on one meter's zone."""
    lines = [
        "clear",
        "new circuit.bench bus1=source basekv=12.47",
        "new line.head bus1=source bus2=b-1 length=0.001 faultrate=0",
        "new relay.head monitoredobj=line.head",
    ]
    for n, (parent, km) in enumerate(zip(network.parents, network.lengths_km, strict=True)):
        data = f"length={km} units=km faultrate={RATE_PER_KM} pctperm=100 repair={REPAIR_H}"
        lines.append(f"new line.s{n} bus1=b{parent} bus2=b{n} {data}")
        if network.switches[n] in ("fuse", "recloser"):
            lines.append(f"new {network.switches[n]}.d{n} monitoredobj=line.s{n}")
        if count := network.customers[n]:
            lines.append(f"new load.p{n} bus1=b{n} kv=12.47 kw={2 * count} numcust={count}")
    lines += ["new energymeter.head element=line.head", "makebuslist"]
    path.write_text("\n".join(lines) + "\n")
    return path
