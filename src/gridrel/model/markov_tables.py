"""The tables of a Markov file."""

from gridrel.language import mark
from gridrel.model.fields import Field, Holds, TableSpec

STATES = TableSpec(
    "states",
    mark("The states of a drawn graph. The first is the start."),
    (
        Field("id", Holds.NAME, mark("The state's name."), required=True),
        Field("works", Holds.FLAG, mark("Whether the system works in this state, true or false."), required=True),
        Field("group", Holds.TEXT, mark("States that share it are summed in the results.")),
    ),
)

TRANSITIONS = TableSpec(
    "transitions",
    mark("The arrows of a drawn graph."),
    (
        Field("from", Holds.NAME, mark("The state that it leaves."), required=True),
        Field("to", Holds.NAME, mark("The state that it enters."), required=True),
        Field("rate", Holds.TEXT, mark("A number, or arithmetic on parameters."), mark("1/year"), required=True),
    ),
)

# Their figures are text, because each may be arithmetic on parameters.
COMPONENTS = TableSpec(
    "components",
    mark("The components of a generated chain, in the order in which crews serve them."),
    (
        Field("id", Holds.NAME, mark("The component's name."), required=True),
        Field("failure_rate", Holds.TEXT, mark("Failures a year, or 0."), mark("1/year")),
        Field("repair_h", Holds.TEXT, mark("The mean time of a repair; empty if there is none."), mark("h")),
        Field("maintenance_rate", Holds.TEXT, mark("Planned repairs a year, while all is up."), mark("1/year")),
        Field("maintenance_h", Holds.TEXT, mark("The mean time of a planned repair."), mark("h")),
        Field("fails_only_when", Holds.TEXT, mark("A logic expression, in which a name means 'is up'.")),
    ),
)
COMPONENT_FIGURES = ("failure_rate", "repair_h", "maintenance_rate", "maintenance_h")
