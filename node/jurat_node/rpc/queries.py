"""The parameters of a method, given in the query string of a GET."""

import re

from starlette.requests import Request

from jurat_node.formats.forms import Json

_SWITCHES = {"true": True, "false": False}


def read_query(request: Request) -> dict[str, Json]:
    """A query has only strings. What cannot be converted is left for the method to refuse."""
    params: dict[str, Json] = dict(request.query_params)
    if re.fullmatch("[0-9]{1,9}", params.get("limit", "")):
        params["limit"] = int(params["limit"])
    if params.get("hide_flagged") in _SWITCHES:
        params["hide_flagged"] = _SWITCHES[params["hide_flagged"]]
    return params
