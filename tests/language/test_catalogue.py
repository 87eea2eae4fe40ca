import pytest

from gridrel.language import localized, speaking, tr, tr_count
from tests.language import messages
from tests.language.messages import fields

MARKED = [message for file in messages.source_files() for message in messages.marked(file)]


def test_no_message_is_translated_at_import_or_lacks_a_value():
    assert [message for file in messages.source_files() for message in messages.misused(file)] == []


def test_every_message_has_its_russian_text():
    translated = {
        (entry.msgid, entry.msgid_plural or None) for entry in messages.russian_entries() if entry.translated()
    }
    assert [message for message in MARKED if (message.text, message.plural) not in translated] == []


def test_the_catalogue_holds_no_unused_text():
    assert {entry.msgid for entry in messages.russian_entries()} - {message.text for message in MARKED} == set()


def test_a_message_has_one_russian_text_with_the_same_fields():
    seen = {}
    for entry in messages.russian_entries():
        forms = list(entry.msgstr_plural.values()) or [entry.msgstr]
        assert len(forms) == (3 if entry.msgid_plural else 1), entry.msgid
        assert seen.setdefault(entry.msgid, forms) == forms, entry.msgid
        for form in forms:
            assert fields(form) == fields(entry.msgid_plural or entry.msgid), entry.msgid


def test_russian_numbers_take_a_decimal_comma_and_text_keeps_its_points():
    with speaking("ru"):
        assert tr("{id} {value:.2f} {count:,}", id="1.10", value=0.25, count=12000) == "1.10 0,25 12\u00a0000"
        assert localized("1.5e-07") == "1,5e-07"
    assert tr("{value:.2f}", value=0.25) == "0.25"


@pytest.mark.parametrize(("count", "expected"), [(1, "1 yard"), (0, "0 yards"), (21, "21 yards")])
def test_english_counts(count, expected):
    assert tr_count("{count} yard", "{count} yards", count) == expected


def test_all_text_for_users_is_a_message():
    assert [message for file in messages.source_files() for message in messages.unmarked(file)] == []
