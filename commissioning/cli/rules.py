"""List the rules for pressure tests."""

import click
import msgspec

from commissioning.cli.output import json_option, print_json, print_table
from commissioning.i18n import _
from commissioning.plant import pressure_rules
from commissioning.trials import wording


@click.command()
@click.argument("name", required=False)
@json_option
def rules(name: str | None, as_json: bool) -> None:
    """List the pressure-test rules, or one rule's figures with their sources."""
    found = {
        each: pressure_rules.load(each) for each in ([name] if name else pressure_rules.names())
    }
    if as_json:
        print_json(msgspec.to_builtins(found))
    elif name:
        rule = found[name]
        click.echo(_(rule.title))
        print_table(
            [
                [key, wording.figure_label(rule, key), wording.figure_text(f), wording.standing(f)]
                for key, f in rule.figures()
            ]
        )
    else:
        print_table([[each, _(rule.title)] for each, rule in found.items()])
