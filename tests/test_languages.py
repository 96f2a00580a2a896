import json
import re
import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import polib
import pytest
from pypdf import PdfReader

from commissioning import i18n, settings
from commissioning.hydraulics.units import parse_number
from commissioning.tables.times import parse_day
from commissioning.tui.app import CommissioningApp
from commissioning.tui.parts.keys import Key
from commissioning.typesetting import text
from tests.messages import CATALOGUES, messages
from tests.tui.helpers import SIZE, shown

DEMO = Path(__file__).parent / "job" / "files" / "format-2.job"


def placeholders(message):
    return sorted(re.findall(r"\{\w*\}", message))


@pytest.mark.parametrize("code", [code for code in i18n.LANGUAGES if code != "en"])
def test_every_message_is_translated_and_no_other(code):
    (path,) = (path for path in CATALOGUES if path.stem == code)
    translated = {entry.msgid: entry.msgstr for entry in polib.pofile(path).translated_entries()}
    assert set(translated) == set(messages()), "run tests/messages.py, and fill in the gaps"
    assert [s for s, t in translated.items() if placeholders(s) != placeholders(t)] == []


@pytest.mark.parametrize(
    ("code", "figure", "day"),
    [
        ("en", "-1234.5", "2026-03-04"),
        ("de", "-1234,5", "04.03.2026"),
        ("cs", "-1234,5", "4. 3. 2026"),
    ],
)
def test_numbers_and_dates_are_local_and_read_back(code, figure, day):
    with i18n.language(code):
        written = i18n.number(-1234.5), i18n.day(date(2026, 3, 4))
    assert (written[0], " ".join(written[1].split())) == (figure, day)
    assert (parse_number(written[0]), parse_day(written[1])) == (-1234.5, date(2026, 3, 4))


@pytest.mark.parametrize(
    ("code", "screen", "words"),
    [
        ("de", "cs", ["Abgeglichen", "Bestanden", "4,62"]),
        ("cs", "de", ["Vyváženo", "SIMULACE", "4,62"]),
    ],
)
def test_the_protocols_language_is_its_own(commission, code, screen, words):
    shutil.copy(DEMO, "a.job")
    out = commission(
        f"--language {screen} report a.job --kind handover -o a.pdf --language {code}"
    )[1]
    assert out == {"cs": "Zapsáno: a.pdf.\n", "de": "a.pdf geschrieben.\n"}[screen]
    printed = " ".join(page.extract_text() for page in PdfReader("a.pdf").pages)
    assert [word for word in words if word not in printed] == [] and "[U+" not in printed
    assert text.printable(letters := "ěščřžůťďňĚŠČŘŽŮäöüßÄÖÜ") == letters


def test_json_does_not_change_with_the_language(commission):
    shutil.copy(DEMO, "a.job")
    commission("details a.job --tolerance 1")
    lines = ["status a.job", "design a.job", "flow --kv 2 --dp 0.5kPa", "valves stad"]
    english = [commission(f"{line} --json") for line in lines]
    settings.save(replace(settings.load(), language="de"))
    assert [commission(f"{line} --json") for line in lines] == english
    assert json.loads(english[0][1])["findings"] and "außer Toleranz" in commission(lines[0])[1]


@pytest.mark.parametrize(("downs", "welcome"), [(1, "Noch keine Projekte"), (2, "Zatím žádné")])
async def test_the_language_changes_at_once_and_every_key_fits(downs, welcome):
    app = CommissioningApp()
    async with app.run_test(size=SIZE) as pilot:
        await pilot.press("l", *["down"] * downs, "enter")
        await shown(app, welcome)
        for keys in ([], ["d"], ["w"], ["escape", "p"], ["escape", "b", "enter"]):
            await pilot.press(*keys)
            await pilot.pause()
            for key in app.screen.query(Key):
                assert max(map(len, key.content.plain.split())) <= (key.size.width or 99)
    assert settings.load().protocol_language == ["de", "cs"][downs - 1]
