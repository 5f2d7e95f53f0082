"""The arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from jurat_node.formats.notation import parse_amount, parse_hex, parse_period

T = TypeVar("T")


def usage(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Make a parser's complaint a usage error."""

    def parse_or_complain(text: str) -> T:
        try:
            return parse(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return parse_or_complain


def amount_option(help: str) -> Any:
    return typer.Option(parser=usage(parse_amount), metavar="CREDITS", help=help)


def period_option(help: str) -> Any:
    return typer.Option(parser=usage(parse_period), metavar="PERIOD", help=help)


def file_argument(help: str) -> Any:
    return typer.Argument(exists=True, dir_okay=False, help=help)


AmountArgument = Annotated[int, typer.Argument(parser=usage(parse_amount), help="Like 12.5.")]
PeriodArgument = Annotated[int, typer.Argument(parser=usage(parse_period), help="Like 3d or 90m.")]
IdArgument = Annotated[str, typer.Argument(help="Its id, or the first 8 or more digits of that.")]
AccountArgument = Annotated[str, typer.Argument(help="A name or an address.")]
Actor = Annotated[
    str | None,
    typer.Option(
        "--as",
        envvar="JURAT_ACCOUNT",
        metavar="ACCOUNT",
        help="The account to act as, if the wallet holds several.",
    ),
]
EvidenceFiles = Annotated[
    list[str] | None,
    typer.Option("--evidence", metavar="FILE|CID", help="A file to publish; may be repeated."),
]
Exhibits = Annotated[
    list[str] | None,
    typer.Option(
        "--exhibit",
        metavar="'NAME[: CAPTION]'",
        help="What everyone sees a file as; one for each, in order. A terminal asks for it.",
    ),
]
HideFlagged = Annotated[
    bool, typer.Option("--hide-flagged", help="Leave out what markets flag as spam.")
]
Out = Annotated[Path | None, typer.Option("--out", "-o", help="By default standard output.")]
After = Annotated[
    bytes | None,
    typer.Option(parser=usage(parse_hex), metavar="CURSOR", help="Where the last page ended."),
]
Limit = Annotated[int, typer.Option(min=1, max=500, help="The length of the page.")]
HomeOption = Annotated[Path, typer.Option("--home", envvar="JURAT_HOME", help="The node's home.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
