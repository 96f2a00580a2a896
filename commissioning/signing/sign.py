"""Sign a PDF. The technician certifies it with room for one more signature: the customer's."""

import tempfile
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from asn1crypto.keys import PrivateKeyInfo
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko.stamp import StaticStampStyle
from pyhanko_certvalidator.registry import SimpleCertificateStore

from commissioning import files
from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.job import register
from commissioning.signing import ROLES, outside_event_loop
from commissioning.signing.identity import Identity, name_of
from commissioning.signing.verify import MOST_MB, Standing, as_asn1, verify
from commissioning.typesetting import signature_box

if TYPE_CHECKING:
    from commissioning.job.job import Job


def sign_file(path: Path, identity: Identity, role: str, job: "Job | None" = None) -> None:
    """In place, and whole or not at all. With `job`, its register notes the signature."""
    before = files.read_bytes(path, MOST_MB)
    if job:
        register.rows_of(job.state, before)
    after = signed(before, identity, role)
    files.write_bytes(path, after)
    if job:
        signers_now = ROLES[: ROLES.index(role) + 1]
        job.record([register.countersigned(job.state, after, path.name, signers_now)])


def signed(pdf: bytes, identity: Identity, role: str) -> bytes:
    _check_turn(pdf, role)
    signer = signers.SimpleSigner(
        as_asn1(identity.certificate),
        PrivateKeyInfo.load(identity.key_der()),
        SimpleCertificateStore.from_certs(map(as_asn1, identity.chain)),  # type: ignore[no-untyped-call]
    )
    first = role == ROLES[0]
    metadata = signers.PdfSignatureMetadata(
        role,
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=first,
        docmdp_permissions=fields.MDPPerm.FILL_FORMS,
    )
    try:
        writer = IncrementalPdfFileWriter(BytesIO(pdf))
        # A field added after certifying would count as a change, so both are made now.
        for spec in _fields(writer) if first else ():
            fields.append_signature_field(writer, spec)
        with tempfile.TemporaryDirectory() as folder:
            look = Path(folder, "stamp.pdf")
            look.write_bytes(signature_box.stamp(name_of(identity.certificate)))
            style = StaticStampStyle.from_pdf_file(str(look), border_width=0)
            pdf_signer = signers.PdfSigner(metadata, signer, stamp_style=style)
            output = outside_event_loop(lambda: pdf_signer.sign_pdf(writer))
    except Exception as error:  # pyHanko's errors share no base class
        raise CommissioningError(
            _("The PDF could not be signed: {cause}. It is as it was.", cause=error)
        ) from error
    return bytes(output.getvalue())


def _check_turn(pdf: bytes, role: str) -> None:
    found = verify(pdf)
    roles = [signature.role for signature in found.signatures]
    if found.standing is Standing.ALTERED:
        raise CommissioningError(
            _("The PDF is damaged, or was altered after signing. Issue it again.")
        )
    if role in roles:
        raise CommissioningError(
            _("It has that signature already. Issue a new revision to sign again.")
        )
    if roles != list(ROLES[: ROLES.index(role)]):
        raise CommissioningError(_("The technician signs first, and the customer second."))


def _fields(writer: IncrementalPdfFileWriter) -> list[fields.SigFieldSpec]:
    """In the boxes that the protocol has left for them; with no box, invisible."""
    trailer = writer.prev.trailer
    keywords = str(trailer["/Info"].get("/Keywords", "") if "/Info" in trailer else "").split()
    ours = keywords[:1] == [signature_box.PLACES] and all(map(str.isdecimal, keywords[1:]))
    page, *corners = map(int, keywords[1:] or "1") if ours else [1]
    width, height = map(round, signature_box.BOX)
    boxes = [
        (x, y, x + width, y + height) for x, y in zip(corners[::2], corners[1::2], strict=False)
    ]
    return [
        fields.SigFieldSpec(role, page - 1, box)
        for role, box in zip(ROLES, [*boxes, None, None], strict=False)
    ]
