import errno
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pypdf import PdfReader

from commissioning.errors import CommissioningError
from commissioning.job import register
from commissioning.job.job import Job
from commissioning.plant.details import Details
from commissioning.reports import protocols
from commissioning.signing import identity, sign
from commissioning.signing.verify import Standing, verify, verify_file
from commissioning.trials import function_check


@pytest.fixture(scope="module")
def keys():
    return identity.generate("Technik Příklad"), identity.generate("Customer")


@pytest.fixture
def job():
    return Job.in_memory(Details(customer="A & <B>"))


@pytest.fixture
def issue(job, tmp_path):
    def issue(name="a.pdf", **request):
        row = protocols.issue(job.state, protocols.Request("handover", **request), tmp_path / name)
        job.record([row])
        return tmp_path / name

    return issue


@pytest.fixture(scope="module")
def versions(keys, tmp_path_factory):
    path = tmp_path_factory.mktemp("pdf") / "a.pdf"
    protocols.issue(Job.in_memory(Details()).state, protocols.Request("handover"), path)
    once = sign.signed(path.read_bytes(), keys[0], "technician")
    return path.read_bytes(), once, sign.signed(once, keys[1], "customer")


def with_page_replaced(pdf):
    writer, output = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    page = writer.find_page_for_modification(0)[0].get_object()
    page["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b"0 0 9 9 re f"))
    writer.update_container(page)
    writer.write(output)
    return output.getvalue()


def test_the_four_standings(versions, keys):
    plain, _once, twice = versions
    roots = [key.certificate for key in keys]
    assert verify(plain, roots).standing is Standing.UNSIGNED
    assert verify(twice, roots).standing is Standing.TRUSTED
    partly = verify(twice, roots[:1])
    assert partly.standing is Standing.UNKNOWN_SIGNER
    assert [(s.role, s.trusted) for s in partly.signatures] == [
        ("technician", True),
        ("customer", False),
    ]


def test_every_alteration_is_caught(versions, keys, monkeypatch):
    plain, once, twice = versions
    monkeypatch.setattr(sign, "_check_turn", lambda *_any: None)
    altered = [
        with_page_replaced(once),
        with_page_replaced(twice),
        sign.signed(with_page_replaced(once), keys[1], "customer"),
        twice + b"junk\n",
        twice[: len(twice) - 900],
        *(twice[:n] + bytes([twice[n] ^ 1]) + twice[n + 1 :] for n in range(3, len(plain), 2999)),
    ]
    assert {verify(pdf).standing for pdf in altered} == {Standing.ALTERED}
    assert verify(once, expected=["customer"]).standing is Standing.ALTERED


@pytest.mark.skipif(sys.platform != "linux" and not shutil.which("pdfsig"), reason="needs poppler")
def test_poppler_accepts_both_signatures(versions, tmp_path):
    (tmp_path / "a.pdf").write_bytes(versions[2])
    report = subprocess.run(["pdfsig", "-no-ocsp", tmp_path / "a.pdf"], capture_output=True).stdout
    assert report.count(b"Signature is Valid") == 2 and b"Total document signed" in report


def test_the_order_of_signing_is_kept(versions, keys):
    plain, once, _twice = versions
    for pdf, role, cause in (
        (plain, "customer", "signs first"),
        (once, "technician", "already"),
        (with_page_replaced(once), "customer", "altered"),
    ):
        with pytest.raises(CommissioningError, match=cause):
            sign.signed(pdf, keys[0], role)


def test_the_register_counts_revisions_and_notices_a_signature_cut_off(job, issue, keys):
    path = issue(identity=keys[0])
    once = path.read_bytes()
    sign.sign_file(path, keys[1], "customer", job)
    twice = path.read_bytes()
    with pytest.raises(CommissioningError, match="is signed"):
        issue()
    issue("same.pdf")
    function_check.record(job, {"controls": ("defect", "Timer is dead")})
    later = PdfReader(issue("later.pdf")).pages[0].extract_text()
    assert "revision 2" in later and "Timer is dead" in later and "A & <B>" in later
    assert [row.revision for row in register.issued(job.state)] == [1, 1, 1, 2]
    assert path.read_bytes() == twice
    assert "revision 2" in verify_file(path, job.state).problems[0]
    path.write_bytes(once)
    assert verify_file(path, job.state).standing is Standing.ALTERED


@pytest.mark.parametrize(
    ("step", "code"), [("os.fsync", errno.ENOSPC), ("pathlib.Path.replace", errno.EACCES)]
)
def test_a_full_disk_or_a_viewer_leaves_the_pdf_whole(job, issue, keys, monkeypatch, step, code):
    path = issue()
    before, entries = path.read_bytes(), len(job.state.entries)

    def fail(*_arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(step, fail)
    for attempt in (issue, lambda: sign.sign_file(path, keys[0], "technician", job)):
        with pytest.raises(CommissioningError, match=os.strerror(code)):
            attempt()
    assert (path.read_bytes(), len(job.state.entries)) == (before, entries)
    assert list(path.parent.iterdir()) == [path]


def test_a_key_is_encrypted_and_never_replaced(tmp_path):
    certificate = identity.create(tmp_path / "k.p12", "Technician", "pässword")
    assert identity.load(tmp_path / "k.p12", "pässword").certificate == certificate
    assert identity.trusted() == [certificate]
    for password in ("wrong", ""):
        with pytest.raises(CommissioningError, match="password is wrong"):
            identity.load(tmp_path / "k.p12", password)
    with pytest.raises(CommissioningError, match="exists"):
        identity.create(tmp_path / "k.p12", "Other", "x")


def test_an_expired_certificate_neither_signs_nor_is_trusted(tmp_path, versions, keys):
    key, name = ec.generate_private_key(ec.SECP256R1()), keys[0].certificate.subject
    now = datetime.now(UTC)
    ended = x509.CertificateBuilder(
        name,
        name,
        key.public_key(),
        1,
        now - timedelta(9),
        now - timedelta(2),
        list(keys[0].certificate.extensions),
    ).sign(key, hashes.SHA256())
    data = pkcs12.serialize_key_and_certificates(
        b"k", key, ended, None, serialization.NoEncryption()
    )
    (tmp_path / "old.p12").write_bytes(data)
    with pytest.raises(CommissioningError, match="expired"):
        identity.load(tmp_path / "old.p12", "")
    pdf = sign.signed(versions[0], replace(keys[0], key=key, certificate=ended), "technician")
    assert verify(pdf, [ended]).standing is Standing.UNKNOWN_SIGNER
