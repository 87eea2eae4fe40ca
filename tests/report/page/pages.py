"""Pages that several tests read, each made once."""

import functools
from pathlib import Path

from gridrel.api.page import page

ROOT = Path(__file__).parents[3]
NETWORKS = ROOT / "tests" / "cases" / "network"
RUNS = {
    "feeder": ("assess", [NETWORKS / "textbook_feeder_4.yaml"], {}),
    "bus6": ("assess", [NETWORKS / "rbts_bus6.yaml"], {}),
    "substation": ("assess", [NETWORKS / "two_transformer_substation.yaml"], {}),
    "outage": ("assess", [NETWORKS / "two_transformer_substation.yaml"], {"out_of_service": "T1", "order": 1}),
    "station": ("assess", [NETWORKS / "power_station_ring.yaml"], {"order": 1}),
    "yards": ("compare", sorted((ROOT / "examples" / "yard330").glob("*.yaml")), {"order": 1}),
    "bridge": ("logic", [ROOT / "tests" / "cases" / "logic" / "bridge.yaml"], {}),
    "transfer": ("logic", [ROOT / "tests" / "cases" / "logic" / "network_transfer.yaml"], {}),
    "derived": ("logic", [NETWORKS / "standby_line.yaml"], {"load": "P1", "time_h": [0, 4380, 8760]}),
    "aggregated": ("aggregate", [NETWORKS / "two_transformer_substation.yaml"], {"classes": "normal"}),
    "simulated": ("simulate", [NETWORKS / "mixed_07.yaml"], {"years": 300, "limits": {"saifi": 1.5}}),
    "simulated_station": ("simulate", [NETWORKS / "power_station_ring.yaml"], {"years": 300}),
    "plant": ("markov", [ROOT / "examples" / "markov" / "plant.yaml"], {"crews": 1}),
    "standby": ("markov", [ROOT / "examples" / "markov" / "standby.yaml"], {"sweep": ("crews", [1, 2, "unlimited"])}),
    "chain": ("markov", [NETWORKS / "two_parallel_lines.yaml"], {"load": "P", "time_h": 100}),
}


@functools.cache
def made(name, language="en"):
    method, models, options = RUNS[name]
    return page(method, *models, language=language, **options)
