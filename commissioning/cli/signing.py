"""Keys, signing and verifying."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from commissioning import files
from commissioning.cli.output import NEGATIVE, PATH, json_option, print_json
from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.signing import ROLES

if TYPE_CHECKING:
    from commissioning.signing.identity import Identity

pdf_argument = click.argument("pdf", metavar="FILE.pdf", type=PATH)


def _password(*, new: bool = False) -> str:
    """Never an argument, which other users and the shell's history could see."""
    if (given := os.environ.get("COMMISSION_PASSWORD")) is not None:
        return given
    if not sys.stdin.isatty():
        if line := sys.stdin.readline():
            return line.rstrip("\r\n")
        raise CommissioningError(_("No password was given. Type it, or set COMMISSION_PASSWORD."))
    return str(click.prompt(_("Password"), hide_input=True, confirmation_prompt=new, err=True))


def unlock(path: Path) -> "Identity":
    from commissioning.signing.identity import load

    return load(path, _password())


@click.group()
def identity() -> None:
    """Signing keys and trusted certificates."""


@identity.command()
@click.option("--name", required=True, help="The signer, as it is to be shown.")
@click.option("-o", "--output", type=PATH, required=True, help="The new .p12 file.")
@json_option
def create(name: str, output: Path, as_json: bool) -> None:
    """Make a signing key. Asks for a password, or takes COMMISSION_PASSWORD."""
    from commissioning.signing import identity as keys

    digest = keys.fingerprint(keys.create(output, name, _password(new=True)))
    if as_json:
        print_json({"file": str(output), "sha256": digest})
    else:
        click.echo(_("Wrote {path}.", path=output) + f" SHA-256 {digest[:16]}")


@identity.command()
@click.argument("key", metavar="FILE.p12", type=PATH)
@click.option("-o", "--output", type=PATH, required=True, help="The .pem file to write.")
def export(key: Path, output: Path) -> None:
    """Write a key's certificate, without the key, for others to trust."""
    from commissioning.signing.identity import as_pem

    files.check_is_new(output)
    files.write_bytes(output, as_pem(unlock(key).certificate))


@identity.command()
@click.argument("certificate", metavar="FILE.pem", type=PATH)
def trust(certificate: Path) -> None:
    """Trust a signer's certificate, or that of whoever issued it, from now on."""
    from commissioning.signing import identity as keys

    certificates = keys.read_certificates(certificate)
    keys.trust(certificates)
    for each in certificates:
        click.echo(f"{keys.name_of(each)}, SHA-256 {keys.fingerprint(each)[:16]}")


@click.command()
@pdf_argument
@click.option("--identity", "key", type=PATH, required=True, help="A PKCS#12 file.")
@click.option("--role", type=click.Choice(ROLES), default=ROLES[0], show_default=True)
@click.option("--job", "job_path", type=PATH, help="The job that issued it, to note the signature.")
@json_option
def sign(pdf: Path, key: Path, role: str, job_path: Path | None, as_json: bool) -> None:
    """Sign a protocol in place: the technician first, then the customer."""
    from commissioning.job.job import Job
    from commissioning.signing.sign import sign_file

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
    from commissioning.job.job import Job
    from commissioning.signing import identity as keys
    from commissioning.signing.verify import verify_file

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
