"""Standard schemes. Each function takes counts and returns an ordinary Network, with illustrative data.

To change one, edit its `to_dict()` and pass that to `Network`, or write it out with `gridrel new`.
"""

from gridrel.schemes.feeders import (
    rural_feeder,
    rural_feeder_network_transfer,
    rural_feeder_one_way_transfer,
    rural_feeder_sectionalized,
    rural_feeder_two_way_transfer,
    two_transformer_substation,
)
from gridrel.schemes.switchyards import (
    breaker_and_a_half,
    bridge,
    double_breaker,
    double_bus,
    double_bus_with_transfer_bus,
    four_thirds,
    ring,
    sectionalized_bus,
    single_bus,
    transformer_bus_breaker_and_a_half,
    transformer_bus_double_breaker,
)

__all__ = [
    "breaker_and_a_half",
    "bridge",
    "double_breaker",
    "double_bus",
    "double_bus_with_transfer_bus",
    "four_thirds",
    "ring",
    "rural_feeder",
    "rural_feeder_network_transfer",
    "rural_feeder_one_way_transfer",
    "rural_feeder_sectionalized",
    "rural_feeder_two_way_transfer",
    "sectionalized_bus",
    "single_bus",
    "transformer_bus_breaker_and_a_half",
    "transformer_bus_double_breaker",
    "two_transformer_substation",
]
