"""The templates. Every value is escaped unless a template says otherwise."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from jurat_node.exports.linked import link_page
from jurat_node.formats.forms import Json
from jurat_node.gateway.context import Gateway
from jurat_node.gateway.pages import standing, text


def render(gateway: Gateway, template: str, **facts: Json) -> bytes:
    site = {"origin": gateway.settings.url, "network": gateway.node.genesis.name}
    return _load().get_template(template).render(site | facts).encode()


@cache
def _load() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "claim_standing": standing.assess_claim,
        "count": text.show_count,
        "credits": text.show_credits,
        "href": link_page,
        "line": text.make_line,
        "name": text.show_name,
        "quoted": standing.quote_claim,
        "split_links": text.split_links,
        "time": text.show_time,
    }
    return environment
