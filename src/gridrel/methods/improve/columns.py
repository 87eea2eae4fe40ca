"""The columns of a table of candidate measures."""

from dataclasses import replace

from gridrel.language import mark
from gridrel.methods.improve.measures import AUTO_TRANSFER, DEVICE, KINDS, LINE_TYPE, REMOTE_CONTROL, TIE
from gridrel.model import schema, vocabulary
from gridrel.model.document import RawTable
from gridrel.model.fields import Field, Holds, TableSpec

SWITCH_COLUMNS = ("auto_transfer", "switching_h", "stuck_probability", "transfer_probability")
MEASURES = TableSpec(
    "measures",
    mark("Candidate measures."),
    (
        replace(schema.SWITCHES.by_name["id"], required=False),
        Field("measure", Holds.CHOICE, mark("What is done."), required=True, choices=KINDS),
        Field("at", Holds.NAME, mark("The branch end, switch or branch where it is done.")),
        Field("type", Holds.TEXT, mark("The kind or type of the new switch, or the new type of the line.")),
        *(replace(schema.SWITCHES.by_name[name], required=False) for name in ("from", "to", *SWITCH_COLUMNS)),
        Field("price", Holds.NUMBER, mark("What it costs, once.")),
        Field("price_per_km", Holds.NUMBER, mark("Added to `price`, times the line's `length_km`.")),
    ),
)
# The columns that each kind of measure needs, and the others that it may have.
COLUMNS_OF_KIND = {
    DEVICE: (("at", "type"), ("switching_h", "stuck_probability")),
    REMOTE_CONTROL: (("at", "switching_h"), ()),
    AUTO_TRANSFER: (("at",), ("auto_transfer", "stuck_probability")),
    TIE: (("from", "to"), ("type", *SWITCH_COLUMNS)),
    LINE_TYPE: (("at", "type"), ("price_per_km",)),
}
OTHER_HEADINGS = {
    "measure": "action|мероприятие|мера",  # not a message
    "at": "place|where|location|место|где",  # not a message
    "price": "cost|цена|стоимость",  # not a message
    "price_per_km": "cost_per_km|цена за км|стоимость за км",  # not a message
}
NUMBER_COLUMNS = ("price", "price_per_km")
_OTHER_KIND_NAMES = {
    DEVICE: "new device|switch|аппарат|новый аппарат",  # not a message
    REMOTE_CONTROL: "remote|телеуправление",  # not a message
    AUTO_TRANSFER: "automatic transfer|АВР",  # not a message
    TIE: "new tie|резервная связь|связь",  # not a message
    LINE_TYPE: "тип линии|замена линии",  # not a message
}


def tidied(raw: RawTable) -> RawTable:
    """The table without its columns of remarks, and with each kind of measure under its declared name."""

    def plain(cell: object) -> object:
        names = (kind for kind, others in _OTHER_KIND_NAMES.items() if vocabulary.is_one_of(str(cell), others))
        return next(names, cell)

    kept = [name for name in raw.columns if name in MEASURES.by_name or not vocabulary.is_remark(name)]
    columns = {name: list(map(plain, raw.columns[name])) if name == "measure" else raw.columns[name] for name in kept}
    return replace(raw, columns=columns)
