"""Whether a PDF is as it was signed, and who signed it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from io import BytesIO
from pathlib import Path
from typing import Any

from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.diff_analysis import ModificationLevel
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from commissioning import files
from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _, day, day_and_time
from commissioning.job import register
from commissioning.job.state import JobState
from commissioning.signing import identity, outside_event_loop

MOST_MB = 200
_FOR_SIGNING = KeyUsageConstraints(key_usage={"digital_signature", "non_repudiation"})


class Standing(StrEnum):
    TRUSTED = "trusted"
    UNKNOWN_SIGNER = "unknown-signer"
    ALTERED = "altered"
    UNSIGNED = "unsigned"


STANDING_NAMES = {
    Standing.TRUSTED: N_("Unchanged since signing, and every signer is trusted."),
    Standing.UNKNOWN_SIGNER: N_("Unchanged since signing, but a signer is not trusted here."),
    Standing.ALTERED: N_("ALTERED or damaged. Do not rely on it."),
    Standing.UNSIGNED: N_("Unsigned: it has no digital signature."),
}


@dataclass(frozen=True)
class Signature:
    role: str
    certificate: x509.Certificate
    at: datetime | None
    """As the signer's laptop claimed."""
    unchanged: bool
    trusted: bool
    covers_all: bool

    def describe(self) -> str:
        parts = [
            f"{self.role}: {identity.name_of(self.certificate)}",
            day_and_time(self.at.astimezone()) if self.at else "",
            _("trusted") if self.trusted else _("not trusted"),
            f"SHA-256 {identity.fingerprint(self.certificate)[:16]}",
        ]
        if self.certificate.not_valid_after_utc < datetime.now(UTC):
            ended = day(self.certificate.not_valid_after_utc)
            parts.append(_("certificate expired on {day}", day=ended))
        return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class Verification:
    standing: Standing
    signatures: list[Signature] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def unchanged(self) -> bool:
        return self.standing in (Standing.TRUSTED, Standing.UNKNOWN_SIGNER)

    def lines(self) -> list[str]:
        lines = [_(STANDING_NAMES[self.standing]), *self.problems]
        lines += [signature.describe() for signature in self.signatures]
        if self.unchanged and len(self.signatures) == 1:
            lines.append(_("It has no second signature. One that was cut off would look the same."))
        return lines


def as_asn1(certificate: x509.Certificate) -> Any:
    return asn1.Certificate.load(certificate.public_bytes(Encoding.DER))


def verify_file(
    path: Path,
    state: JobState | None = None,
    roots: Sequence[x509.Certificate] = (),
    expected: Iterable[str] = (),
) -> Verification:
    """Against this laptop's trusted certificates, and with `state` against a job's register."""
    pdf, roots = files.read_bytes(path, MOST_MB), [*identity.trusted(), *roots]
    found = verify(pdf, roots, expected)
    if state is None or found.standing is Standing.ALTERED:
        return found
    found = verify(pdf, roots, {*expected, *register.expected_signers(state, pdf)})
    row = register.rows_of(state, pdf)[-1]
    if (newest := register.newest_revision(state, row)) > row.revision:
        found.problems.append(_("The job has since issued revision {revision}.", revision=newest))
    return found


def verify(
    pdf: bytes, roots: Sequence[x509.Certificate] = (), expected: Iterable[str] = ()
) -> Verification:
    """`expected`: the roles that must have signed."""
    if b"%PDF-" not in pdf[:1024] and b"/ByteRange" not in pdf:
        raise CommissioningError(_("This is not a PDF. Choose the protocol's file."))
    try:
        embedded = PdfFileReader(BytesIO(pdf)).embedded_regular_signatures
        signatures = outside_event_loop(lambda: [_check(each, roots) for each in embedded])
    except Exception:  # damage can break the parser at any point
        return Verification(Standing.ALTERED, problems=[_("Its structure cannot be read.")])
    problems = [
        _("It was changed after this signature: {role}.", role=signature.role)
        for signature in signatures
        if not signature.unchanged
    ]
    if signatures and not problems and not signatures[-1].covers_all:
        problems.append(_("Something was added after the last signature."))
    if not signatures and b"/ByteRange" in pdf:
        problems.append(_("A signature was removed or broken."))
    if missing := sorted(set(expected) - {signature.role for signature in signatures}):
        problems.append(_("An expected signature is missing: {role}.", role=", ".join(missing)))
    if problems:
        return Verification(Standing.ALTERED, signatures, problems)
    if not signatures:
        return Verification(Standing.UNSIGNED)
    trusted = all(signature.trusted for signature in signatures)
    return Verification(Standing.TRUSTED if trusted else Standing.UNKNOWN_SIGNER, signatures)


def _check(embedded: EmbeddedPdfSignature, roots: Sequence[x509.Certificate]) -> Signature:
    at = embedded.self_reported_timestamp
    context = ValidationContext(
        trust_roots=list(map(as_asn1, roots)), allow_fetching=False, moment=at
    )
    status = validate_pdf_signature(embedded, context, key_usage_settings=_FOR_SIGNING)
    certificate = x509.load_der_x509_certificate(embedded.signer_cert.dump())
    # `valid` and `intact` both stay true when a page is replaced by an update at the file's end.
    unchanged = (
        status.intact
        and status.valid
        and status.docmdp_ok is not False
        and status.modification_level is not None
        and status.modification_level <= ModificationLevel.FORM_FILLING
    )
    # A certificate that is itself a root is trusted whatever its dates, so they are checked here.
    trusted = status.trusted and identity.valid_at(certificate, at or datetime.now(UTC))
    covers_all = status.coverage is SignatureCoverageLevel.ENTIRE_FILE
    role = "".join(filter(str.isprintable, str(embedded.field_name)))
    return Signature(role, certificate, at, unchanged, trusted, covers_all)
