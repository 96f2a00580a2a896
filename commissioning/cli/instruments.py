"""Read an instrument from the command line."""

import time

import click

from commissioning.cli.output import json_option, print_json
from commissioning.errors import CommissioningError
from commissioning.i18n import number


@click.command()
@click.argument("address", metavar="DRIVER:PORT[,option=value]")
@click.option(
    "--count", type=click.IntRange(1), help="Stop after this many readings. Default: at Ctrl+C."
)
@click.option(
    "--timeout",
    "timeout_s",
    type=click.FloatRange(0.1),
    default=5,
    show_default=True,
    help="Give up after this many seconds with no reading.",
)
@json_option
def read(address: str, count: int | None, timeout_s: float, as_json: bool) -> None:
    """Print an instrument's readings, one a line."""
    from commissioning.instruments.advice import advice
    from drivers.connection import Connection
    from drivers.faults import Fault, InstrumentError
    from drivers.options import Address

    try:
        connection = Connection(Address.parse(address))
    except InstrumentError as error:
        raise CommissioningError(advice(error)) from error
    hopeless = {Fault.BAD_SETTING, Fault.NOT_FOUND, Fault.BUSY, Fault.NOT_PERMITTED}
    done, last_good, last_fault = 0, time.monotonic(), None
    try:
        while done != count:
            started = time.monotonic()
            try:
                sample = connection.read()
            except InstrumentError as error:
                if (
                    not done and error.fault in hopeless
                ) or time.monotonic() - last_good > timeout_s:
                    raise CommissioningError(advice(error)) from error
                if error.fault is not last_fault:
                    click.echo(advice(error), err=True)
                last_fault = error.fault
            else:
                done, last_good, last_fault = done + 1, time.monotonic(), None
                value, unit = float(f"{sample.value:.7g}"), sample.quantity.unit
                if as_json:
                    print_json({"quantity": sample.quantity, "value": value, "unit": unit})
                else:
                    click.echo(f"{number(value, 2)} {unit}  {sample.quantity}")
            if done != count:
                time.sleep(max(0, started + connection.driver.period_s - time.monotonic()))
    except KeyboardInterrupt:
        return
    finally:
        connection.close()
