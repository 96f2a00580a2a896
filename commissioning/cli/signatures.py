"""Sign a protocol, and verify its signatures."""

import sys
from contextlib import nullcontext
from pathlib import Path

import click

from commissioning.cli.output import NEGATIVE, PATH, json_option, print_json
from commissioning.cli.signing import unlock
from commissioning.i18n import _
from commissioning.job.job import Job
from commissioning.signing import ROLES
from commissioning.signing import identity as keys
from commissioning.signing.sign import sign_file
from commissioning.signing.verify import verify_file

pdf_argument = click.argument("pdf", metavar="FILE.pdf", type=PATH)


@click.command()
@pdf_argument
@click.option("--identity", "key", type=PATH, required=True, help="A PKCS#12 file.")
@click.option("--role", type=click.Choice(ROLES), default=ROLES[0], show_default=True)
@click.option("--job", "job_path", type=PATH, help="The job that issued it, to note the signature.")
@json_option
def sign(pdf: Path, key: Path, role: str, job_path: Path | None, as_json: bool) -> None:
    """Sign a protocol in place: the technician first, then the customer."""
    with Job.open(job_path) if job_path else nullcontext() as job:
        sign_file(pdf, unlock(key), role, job)
    if as_json:
        print_json({"file": str(pdf), "role": role})
    else:
        click.echo(_("Signed {path}.", path=pdf))


@click.command()
@pdf_argument
@click.option("--trust", "more", type=PATH, multiple=True, help="A certificate to trust this once.")
@click.option("--expect", type=click.Choice(ROLES), multiple=True, help="Who must have signed.")
@click.option("--job", "job_path", type=PATH, help="Compare with the register of this job.")
@json_option
def verify(
    pdf: Path, more: tuple[Path, ...], expect: tuple[str, ...], job_path: Path | None, as_json: bool
) -> None:
    """Say whether a PDF is signed and unchanged, and whether each signer is trusted."""
    roots = [certificate for path in more for certificate in keys.read_certificates(path)]
    with Job.open(job_path) if job_path else nullcontext() as job:
        found = verify_file(pdf, job.state if job else None, roots, expect)
    if as_json:
        signatures = [
            {
                "role": signature.role,
                "name": keys.name_of(signature.certificate),
                "time": signature.at and signature.at.isoformat(),
                "trusted": signature.trusted,
                "sha256": keys.fingerprint(signature.certificate),
            }
            for signature in found.signatures
        ]
        print_json({"status": found.standing, "signatures": signatures, "problems": found.problems})
    else:
        click.echo("\n".join(found.lines()))
    sys.exit(0 if found.unchanged else NEGATIVE)
