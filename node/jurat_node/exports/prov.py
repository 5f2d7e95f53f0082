"""A case's history in W3C PROV-O.

Each record or deadline is an activity that generated events, and perhaps a statement. Each panel is
an activity that used the statements and generated ballots, from which a verdict is derived.
"""

from collections.abc import Iterator, Mapping, Sequence

from jurat_node.exports.linked import Iris, link_file, link_page
from jurat_node.formats.forms import Json
from jurat_node.formats.notation import show_timestamp
from jurat_node.views.panels import PanelView
from jurat_node.views.records import RecordView
from jurat_node.views.shared import EventView, get_cited_files
from jurat_protocol.claims.announcement import VerdictReached
from jurat_protocol.values import Address, Id, show_address

_LINKS = (
    "used",
    "wasAssociatedWith",
    "wasAttributedTo",
    "wasDerivedFrom",
    "wasGeneratedBy",
    "wasRevisionOf",
)
# Spelt out, so that a parser has nothing to fetch.
CONTEXT = {
    "prov": "http://www.w3.org/ns/prov#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "jurat": "urn:jurat:term:",
    "label": "http://www.w3.org/2000/01/rdf-schema#label",
    "references": {"@id": "http://purl.org/dc/terms/references", "@type": "@id"},
    "details": {"@id": "jurat:details", "@type": "@json"},
    "value": "prov:value",
    **{name: {"@id": f"prov:{name}", "@type": "@id"} for name in _LINKS},
    **{
        name: {"@id": f"prov:{name}", "@type": "xsd:dateTime"}
        for name in ("generatedAtTime", "startedAtTime")
    },
}


def make_prov(
    iris: Iris,
    events: Sequence[EventView],
    records: Mapping[Id, RecordView],
    panels: Sequence[PanelView],
) -> Json:
    graph = _Graph(iris, panels)
    for event in events:
        graph.add_event(event, records.get(event.cause.id))
    for panel in panels:
        graph.add_panel(panel)
    return {"@context": {"@version": 1.1, **CONTEXT}, "@graph": list(graph.nodes.values())}


class _Graph:
    def __init__(self, iris: Iris, panels: Sequence[PanelView]) -> None:
        self.nodes: dict[str, Json] = {}
        self._iris = iris
        self._decided = {panel.id.hex() for panel in panels if panel.decision}
        self._exhibits: list[str] = []
        self._heard: dict[str, list[str]] = {}
        """For each panel, what had been put forward when it last acted."""
        self._verdict: str | None = None

    def add_event(self, event: EventView, record: RecordView | None) -> None:
        time, cause = show_timestamp(event.time), event.cause
        # A case can meet the same kind of deadline many times.
        iri = f"{self._iris.of('act', cause.id)}:{cause.kind}:{event.height}"
        if iri not in self.nodes:
            self._add(iri, "Activity", label=cause.kind, startedAtTime=time)
            if record:
                self._add_record(iri, time, record)
        if event.kind != VerdictReached.kind and (panel := event.fields.get("panel")):
            self._heard[panel] = list(self._exhibits)
        made = self._iris.of("event", event.cursor)
        about = {"label": event.kind, "details": event.fields, "generatedAtTime": time}
        self._add(made, "Entity", **about, wasGeneratedBy=iri)
        if event.kind == VerdictReached.kind:
            self._add_verdict(made, event.fields)

    def add_panel(self, panel: PanelView) -> None:
        iri = self._iris.of("panel", panel.id)
        self._add(
            iri,
            "Activity",
            label=f"panel {panel.round} ({panel.purpose})",
            used=self._heard.get(panel.id.hex()),
            wasAssociatedWith=[self._add_agent(seat.juror.address) for seat in panel.seats],
        )
        ballots = list(self._add_ballots(iri, panel))
        if panel.decision:
            decision = self._iris.of("decision", panel.id)
            self._add(
                decision, "Entity", value=panel.decision, wasGeneratedBy=iri, wasDerivedFrom=ballots
            )

    def _add_record(self, act: str, time: str, record: RecordView) -> None:
        author, payload = self._add_agent(record.author), record.payload
        files = [self._add(link_file(cid), "Entity") for cid in get_cited_files(payload)]
        self._add(act, "Activity", wasAssociatedWith=author, used=files)
        text, url = payload.get("text") or payload.get("reason"), payload.get("url")
        if text or url or files:
            statement = self._add(
                self._iris.of("record", record.id),
                "Entity",
                value=text,
                references=[*files, link_page(url)] if url else files,
                wasAttributedTo=author,
                wasGeneratedBy=act,
                generatedAtTime=time,
            )
            self._exhibits += [statement, *files]

    def _add_verdict(self, iri: str, fields: Json) -> None:
        decision = self._iris.of("decision", bytes.fromhex(fields["panel"]))
        self._add(
            iri,
            "Entity",
            value=fields["standing"],
            wasDerivedFrom=decision if fields["panel"] in self._decided else None,
            wasRevisionOf=self._verdict,
        )
        self._verdict = iri

    def _add_ballots(self, panel_iri: str, panel: PanelView) -> Iterator[str]:
        for seat in panel.seats:
            if seat.choice:
                yield self._add(
                    self._iris.of("ballot", panel.id + seat.juror.address),
                    "Entity",
                    label=seat.choice,
                    value=seat.assessment,
                    wasAttributedTo=self._iris.of_account(seat.juror.address),
                    wasGeneratedBy=panel_iri,
                )

    def _add_agent(self, address: Address) -> str:
        return self._add(self._iris.of_account(address), "Agent", label=show_address(address))

    def _add(self, iri: str, kind: str, **properties: Json) -> str:
        node = self.nodes.setdefault(iri, {"@id": iri, "@type": f"prov:{kind}"})
        node.update((name, value) for name, value in properties.items() if value)
        return iri
