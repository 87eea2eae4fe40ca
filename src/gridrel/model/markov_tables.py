"""The tables of a Markov file."""

from gridrel.model.fields import Field, Holds, TableSpec

STATES = TableSpec(
    "states",
    "The states of a drawn graph. The first is the start.",
    (
        Field("id", Holds.NAME, "The state's name.", required=True),
        Field("works", Holds.FLAG, "Whether the system works in this state, true or false.", required=True),
        Field("group", Holds.TEXT, "States that share it are summed in the results."),
    ),
)

TRANSITIONS = TableSpec(
    "transitions",
    "The arrows of a drawn graph.",
    (
        Field("from", Holds.NAME, "The state that it leaves.", required=True),
        Field("to", Holds.NAME, "The state that it enters.", required=True),
        Field("rate", Holds.TEXT, "A number, or arithmetic on parameters.", "1/year", required=True),
    ),
)

# Their figures are text, because each may be arithmetic on parameters.
COMPONENTS = TableSpec(
    "components",
    "The components of a generated chain, in the order in which crews serve them.",
    (
        Field("id", Holds.NAME, "The component's name.", required=True),
        Field("failure_rate", Holds.TEXT, "Failures a year, or 0.", "1/year"),
        Field("repair_h", Holds.TEXT, "The mean time of a repair; empty if there is none.", "h"),
        Field("maintenance_rate", Holds.TEXT, "Planned repairs a year, while all is up.", "1/year"),
        Field("maintenance_h", Holds.TEXT, "The mean time of a planned repair.", "h"),
        Field("fails_only_when", Holds.TEXT, "A logic expression, in which a name means 'is up'."),
    ),
)
COMPONENT_FIGURES = ("failure_rate", "repair_h", "maintenance_rate", "maintenance_h")
