"""The protocol, read back from the PDF."""

from dataclasses import replace
from datetime import date

import pytest
from PIL import Image
from pypdf import PdfReader

from commissioning.balancing import answers
from commissioning.job.job import Job
from commissioning.job.measurement import Measurement
from commissioning.plant.details import Details, Instrument
from commissioning.plant.pumps import Pump
from commissioning.reports import protocols
from commissioning.reports.pictures import read_picture
from tests.balancing.helpers import Site, loaded, two_risers


@pytest.fixture
def printed(tmp_path):
    def printed(job):
        protocols.issue(job.state, protocols.Request("balancing"), tmp_path / "a.pdf")
        pages = PdfReader(tmp_path / "a.pdf").pages
        return [" ".join(page.extract_text().split()) for page in pages]

    return printed


def typed_site(**details):
    site = Site(**details)
    site._meter = lambda id_: Measurement(site.building.read_kpa(id_))
    return site


def test_a_simulated_job_says_so_on_every_numbered_page(printed):
    site = Site()
    site.work()
    pages = printed(site.job)
    assert "Balanced" in pages[0] and "Signature: Customer" in pages[-1]
    for n, page in enumerate(pages, 1):
        assert "SIMULATION" in page and f"Page {n} of {len(pages)}" in page


def test_typed_readings_are_marked_and_their_meter_named(printed):
    site = typed_site(hand_meter=Instrument("Hand meter", "SN-4711", date(2025, 3, 14)))
    site.work()
    pages = printed(site.job)
    assert pages[1].count("typed") == 8
    assert "SN-4711" in pages[-1] and "2025" in pages[-1]
    assert "SIMULATION" not in "".join(pages)


def test_an_unfinished_job_fills_no_measured_column(printed):
    site = Site()
    site.work(lambda step: step.valve == "R2")
    pages = printed(site.job)
    assert "Unfinished" in pages[0]
    assert pages[1].count("– – – – – not measured") == 4


def test_outdated_readings_are_not_printed_as_final(printed):
    site = Site()
    site.work(lambda step: step.head_kpa)
    site.do(site.step)
    assert printed(site.job)[1].count("– – – – – outdated") == 8


def test_a_failed_job_says_why_on_page_one(printed):
    site = Site(loaded(two_risers(), "R1.2", 1e6))
    answers.skip(site.job, site.work(lambda step: step.valve == "R2.2"), "flat locked")
    site.work()
    page = printed(site.job)[0]
    assert "Not balanced" in page and "R1.2 No flow" in page and "flat locked" in page


def test_an_empty_job_is_unfinished(printed):
    assert "Unfinished" in printed(Job.in_memory(Details()))[0]


@pytest.mark.parametrize(
    "words", ["Příliš žluťoučký kůň", "Größe ÄÖÜ ěščřžďťňů", "<b>A & B</i> &amp; {x}"]
)
def test_what_the_user_wrote_is_printed_as_written(printed, words):
    site = Site(customer=words)
    answers.skip(site.job, site.work(lambda step: step.valve), words)
    page = printed(site.job)[0]
    assert f"Customer {words}" in page and f"Skipped: {words}" in page


def test_very_long_text_is_kept_and_leaves_the_verdict_on_page_one(printed):
    long = "word " * 1500 + "x" * 500
    names = dict.fromkeys(("customer", "site", "company", "technician", "order", "remarks"), long)
    site = Site(pump=Pump(name=long), **names)
    site.job.put_circuits([replace(site.job.state.plant["R2"], location=long, remark=long)])
    answers.skip(site.job, site.work(lambda step: step.valve), long + " END")
    pages = printed(site.job)
    assert "Unfinished" in pages[0] and "Setting left" in pages[0]
    assert "END" in "".join(pages)


def test_the_logo_is_on_every_page(printed, tmp_path):
    Image.new("RGB", (300, 100), "navy").save(tmp_path / "logo.jpg")
    site = Site()
    site.job.set_logo(read_picture(tmp_path / "logo.jpg"))
    pages = printed(site.job)
    assert [len(page.images) for page in PdfReader(tmp_path / "a.pdf").pages] == [1] * len(pages)
