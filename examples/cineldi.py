"""SINTEF's CINELDI MV reference system, from its own tables: python cineldi.py FOLDER"""

import sys
from pathlib import Path

import pandas as pd

import gridrel


def network(folder: Path) -> gridrel.Network:
    def table(name: str) -> pd.DataFrame:
        return pd.read_csv(next(folder.glob(f"*{name}.csv")), sep=";", encoding="utf-8-sig")

    lines, demand_mw = table("reldata"), table("base_bus").set_index("ID")["Pd"]

    # A switch stands at its f_bus, on the line to its t_bus. Each one moves that end of the line to a new joint.
    switches, line_end = [], {}
    for row in table("switchgear").itertuples():
        kind = "breaker" if row.breaker else "disconnector"
        name, end = f"{kind} {row.f_bus}-{row.t_bus}", (row.f_bus, row.t_bus)
        switches.append(
            {"id": name, "kind": kind, "from": line_end.get(end, row.f_bus), "to": name}
            | {"normally_open": not row.closed, "recloses": row.breaker}
        )
        line_end[end] = name

    branches = [
        {
            "id": f"{row.f_bus}-{row.t_bus}",
            "from": line_end.get((row.f_bus, row.t_bus), row.f_bus),
            "to": line_end.get((row.t_bus, row.f_bus), row.t_bus),
            "failure_rate": row.lambda_perm,
            "temporary_rate": row.lambda_temp,
            "repair_h": row.r_perm,
        }
        for row in lines.itertuples()
    ]
    loads = [
        {"id": row.ID, "bus": row.bus, "average_mw": demand_mw[row.bus], "cost_per_kwh": row.c_NOK_per_kWh_1h}
        for row in table("load_point").itertuples()
    ]
    return gridrel.Network(
        name="CINELDI MV reference system",
        settings={"order": 1, "switching_h": lines["sectioning_time"].max()},
        sources=table("gen").rename(columns={"ID": "id"})[["id", "bus"]],
        branches=branches,
        switches=switches,
        loads=loads,
    )


if __name__ == "__main__":
    result = gridrel.assess(network(Path(sys.argv[1])))
    print("Each load point counts as one customer, at its peak demand. The three reserves carry all that they reach.")
    for index in ("saifi", "saidi_h", "maifi_e", "eens_mwh", "interruption_cost"):
        print(f"{index:18} {result.system[index]:12.4f}")
    print(result.loads.nlargest(5, "outage_h")[["frequency", "outage_h", "eens_mwh"]])
