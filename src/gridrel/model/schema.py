"""Every table and column of a network, each declared once. Meanings, units and notes are shown through `tr`."""

from dataclasses import replace

from gridrel.language import mark
from gridrel.model.fields import LARGEST_NUMBER, Field, Holds, TableSpec

HOURS_PER_YEAR = 8760.0
BRANCH_KINDS = ("line", "cable", "transformer", "other")
SWITCH_KINDS = ("breaker", "recloser", "fuse", "sectionalizer", "disconnector")
AUTO_TRANSFERS = ("none", "one_way", "two_way")
OVERLAPS = ("exponential", "half")
DISTRIBUTIONS = ("fixed", "exponential", "lognormal", "weibull")

# The kinds of switch for which a flag is true unless the row says otherwise.
TRUE_FOR_KINDS = {
    "own_isolators": ("breaker", "recloser", "fuse"),
    "trips_without_infeed": ("breaker",),
    "recloses": ("recloser",),
}
_TRUE_FOR_NOTES = {
    "own_isolators": mark("true for breaker, recloser, fuse"),
    "trips_without_infeed": mark("true for breaker"),
    "recloses": mark("true for recloser"),
}


def _number(name: str, unit: str, meaning: str, default: float | None = 0.0, note: str = "") -> Field:
    return Field(name, Holds.NUMBER, meaning, unit, default=None if note else default, default_note=note)


def _probability(name: str, meaning: str, default: float = 0.0) -> Field:
    return Field(name, Holds.NUMBER, meaning, default=default, maximum=1.0)


def _flag(name: str, meaning: str, default: bool = False) -> Field:
    if name in TRUE_FOR_KINDS:
        return Field(name, Holds.FLAG, meaning, default_note=_TRUE_FOR_NOTES[name])
    return Field(name, Holds.FLAG, meaning, default=default)


_ID = Field("id", Holds.NAME, mark("The row's name, unique within its table."), required=True)
_BUS = Field("bus", Holds.NAME, mark("The bus that it is connected to."), required=True)
_FROM = Field("from", Holds.NAME, mark("The bus at one end."), required=True)
_TO = Field("to", Holds.NAME, mark("The bus at the other end."), required=True)
_TYPE = Field("type", Holds.TEXT, mark("A row of `types`, which fills the cells that this row leaves empty."))
_IN_SERVICE = _flag("in_service", mark("False leaves the row out of the network."), True)
_FAILURE_RATE = _number("failure_rate", mark("1/year"), mark("Permanent failures."))
_REPAIR_H = _number(
    "repair_h", mark("h"), mark("Mean time to repair. Required where the failure rate is above 0."), None
)


def _spread(time: str, meaning: str, default: str) -> tuple[Field, Field]:
    cv_meaning = mark("Standard deviation over mean of that time. Required for `lognormal` and `weibull`.")
    return (
        Field(f"{time}_distribution", Holds.CHOICE, meaning, default=default, choices=DISTRIBUTIONS),
        Field(f"{time}_cv", Holds.NUMBER, cv_meaning, maximum=10.0),
    )


_SIMULATION_FIELDS = (
    *_spread("repair", mark("How the repair time varies about its mean. Only `simulate` uses it."), "exponential"),
    _number(
        "storm_factor",
        "",
        mark("How many times more often it fails in a storm than in fair weather. Only `simulate` uses it."),
        1.0,
    ),
)

ELEMENT_FIELDS = (
    _TYPE,
    Field("code", Holds.TEXT, mark("Its letter in accident codes, such as T or L. A generator's is G unless given.")),
    _IN_SERVICE,
)

FAILURE_FIELDS = (
    _FAILURE_RATE,
    _number("failure_rate_per_km", mark("1/(year km)"), mark("Added to `failure_rate`, times `length_km`.")),
    _REPAIR_H,
    _probability(
        "short_circuit_share",
        mark("The share of failures that are short circuits. The rest only take it out."),
        1.0,
    ),
    _number("temporary_rate", mark("1/year"), mark("Faults that clear once the voltage is removed.")),
    _number("temporary_rate_per_km", mark("1/(year km)"), mark("Added to `temporary_rate`, times `length_km`.")),
    _number("maintenance_rate", mark("1/year"), mark("Planned outages.")),
    _number(
        "maintenance_h", mark("h"), mark("Length of a planned outage. Required where their rate is above 0."), None
    ),
    Field(
        "maintenance_group",
        Holds.TEXT,
        mark("Elements that share it are maintained together, at their largest rate and for their longest time."),
    ),
    _probability("relay_failure_probability", mark("The chance that its main protection misses a fault on it.")),
    *_SIMULATION_FIELDS,
)


def _equipment(name: str, meaning: str, *fields: Field) -> TableSpec:
    return TableSpec(name, meaning, (_ID, *fields, *ELEMENT_FIELDS, *FAILURE_FIELDS))


SOURCES = _equipment("sources", mark("Points of supply. Each can carry all that it reaches."), _BUS)

BUSES = _equipment(
    "buses",
    mark(
        "Busbars. List one only to give it data: any other name in `from`, `to` or `bus` is a joint that never fails."
    ),
    Field("x", Holds.NUMBER, mark("Coordinate, in any unit."), minimum=-LARGEST_NUMBER),
    Field("y", Holds.NUMBER, mark("Coordinate, in any unit."), minimum=-LARGEST_NUMBER),
)

BRANCHES = _equipment(
    "branches",
    mark("Lines, cables and transformers."),
    _FROM,
    _TO,
    Field("kind", Holds.CHOICE, mark("What it is. No result depends on this."), choices=BRANCH_KINDS),
    _number("length_km", mark("km"), mark("Length."), None),
    Field("from_switch", Holds.TEXT, mark("A switch kind or a type: puts the closed switch `ID.from` at that end.")),
    Field("to_switch", Holds.TEXT, mark("A switch kind or a type: puts the closed switch `ID.to` at that end.")),
)

SWITCHES = _equipment(
    "switches",
    mark("Switches between two buses. A normally open one is a tie."),
    Field("kind", Holds.CHOICE, mark("The kind of switch."), required=True, choices=SWITCH_KINDS),
    _FROM,
    _TO,
    _flag("normally_open", mark("True for a tie.")),
    Field(
        "auto_transfer",
        Holds.CHOICE,
        mark("Whether a tie closes by itself. `one_way` feeds from `from` into `to`."),
        default="none",
        choices=AUTO_TRANSFERS,
    ),
    _number(
        "switching_h", mark("h"), mark("Time from the failure until it can be operated."), note=mark("the setting")
    ),
    _probability("stuck_probability", mark("The chance that it fails to trip, or to close by itself.")),
    _probability("transfer_probability", mark("The chance that a tie can take load."), 1.0),
    _flag("own_isolators", mark("It can be isolated alone, without its two sides.")),
    _flag("trips_without_infeed", mark("It trips for a fault next to it even if it carries no fault current.")),
    _flag("recloses", mark("It closes again by itself after a temporary fault.")),
    _flag("fuse_saving", mark("A recloser that clears temporary faults before its fuses blow.")),
)

LOADS = TableSpec(
    "loads",
    mark("Load points."),
    (
        _ID,
        _BUS,
        _number("customers", "", mark("Number of customers."), 1.0),
        _number("average_mw", mark("MW"), mark("Average load. Energy not supplied and cost come from it.")),
        _number(
            "peak_mw",
            mark("MW"),
            mark("Peak load. It weighs ASIFI and ASIDI, and loads the ties."),
            note="`average_mw`",
        ),
        Field("category", Holds.CHOICE, mark("The supply category that it must meet."), choices=("1", "2", "3")),
        _number("cost_per_kw", mark("money/kW"), mark("Cost of each sustained interruption, per kW of average load.")),
        _number("cost_per_kwh", mark("money/kWh"), mark("Cost of energy not supplied.")),
        *ELEMENT_FIELDS,
    ),
)

GENERATORS = _equipment(
    "generators",
    mark("Units that need a source to run against. One that can carry an island is a source."),
    _BUS,
    Field("mw", Holds.NUMBER, mark("Output that is lost when it is not served."), mark("MW"), required=True),
    _flag("feeds_faults", mark("It feeds fault current. False suits inverters."), True),
    _number(
        "restart_h", mark("h"), mark("After any loss of connection, it is back this long after it is served again.")
    ),
)

COMMON_CAUSES = TableSpec(
    "common_causes",
    mark("Events that short-circuit several elements at once."),
    (
        _ID,
        Field("elements", Holds.NAMES, mark("The elements struck; in a cell, separated by `;`."), required=True),
        replace(_FAILURE_RATE, meaning=mark("How often it strikes."), required=True, default=None),
        replace(_REPAIR_H, meaning=mark("Mean time to repair them all."), required=True),
        *_SIMULATION_FIELDS,
        *ELEMENT_FIELDS,
    ),
)

EQUIPMENT = (BUSES, BRANCHES, SWITCHES, SOURCES, GENERATORS)  # the tables whose rows can fail
_TYPED = (SOURCES, BUSES, BRANCHES, SWITCHES, LOADS, GENERATORS, COMMON_CAUSES)


def _type_fields() -> tuple[Field, ...]:
    fields = {field.name: replace(field, required=False) for spec in reversed(_TYPED) for field in spec.fields}
    fields["kind"] = replace(fields["kind"], choices=BRANCH_KINDS + SWITCH_KINDS)
    return tuple((fields | {"id": _ID}).values())


TYPES = TableSpec("types", mark("Data that rows share: an `id`, then any column of the other tables."), _type_fields())

SETTINGS = TableSpec(
    "settings",
    mark("Values for the whole network. In a CSV file, the columns are `key` and `value`."),
    (
        Field(
            "order",
            Holds.CHOICE,
            mark("1: single failures. 2: also failures during outages."),
            default="2",
            choices=("1", "2"),
        ),
        _number("switching_h", mark("h"), mark("For switches that give none."), 1.0),
        Field(
            "overlap",
            Holds.CHOICE,
            mark("How a repair overlaps an outage."),
            default="exponential",
            choices=OVERLAPS,
        ),
        _number("momentary_limit_min", mark("min"), mark("An interruption up to this length is momentary."), 5.0),
        _number("reserve_mw", mark("MW"), mark("The system's reserve, which covers lost generation.")),
        *_spread("switching", mark("How switching times vary about their means. Only `simulate` uses it."), "fixed"),
        _number("storm_rate", mark("1/year"), mark("Storms. Only `simulate` uses it.")),
        _number("storm_h", mark("h"), mark("Mean length of a storm. Required where their rate is above 0."), None),
    ),
)

TABLES = {spec.name: spec for spec in (TYPES, *_TYPED)}
SECTIONS = ("format", "name", "settings", *TABLES)
