"""The data that a load-flow model gets where neither its file nor the user gives any."""

from typing import Any

from gridrel.files.load_flow.draft import Item

HIGH_VOLTAGE_KV = 50.0
LOW_VOLTAGE_KV = 1.0

TYPES: dict[str, dict[str, Any]] = {
    "typical_line": {"failure_rate_per_km": 0.065, "repair_h": 5},
    "typical_hv_line": {"failure_rate_per_km": 0.01, "repair_h": 10},
    "typical_cable": {"failure_rate_per_km": 0.04, "repair_h": 30},
    "typical_hv_cable": {"failure_rate_per_km": 0.005, "repair_h": 200},
    "typical_transformer": {"failure_rate": 0.015, "repair_h": 200},
}


def typical_type(item: Item) -> str | None:
    """None for what is taken never to fail."""
    kind = item.get("kind") if item.table == "branches" and not item.is_winding else None
    if kind in ("line", "cable"):
        return f"typical_hv_{kind}" if (item.kv or 0) >= HIGH_VOLTAGE_KV else f"typical_{kind}"
    return "typical_transformer" if kind == "transformer" else None
