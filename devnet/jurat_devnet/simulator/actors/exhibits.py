"""Those who name their files before they cite them."""

from collections.abc import Iterator

from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.exhibits import DescribeExhibits, Description


@actor(DescribeExhibits, weight=0.2)
def describe(scene: Scene) -> Iterator[Move]:
    author, files = scene.anyone(), scene.evidence()
    name = "" if scene.is_careless() else "contract.pdf"
    yield from scene.by(author, DescribeExhibits(tuple(Description(cid, name) for cid in files)))
    if scene.chance(0.5):
        yield from scene.by(author, PublishClaim(scene.text(), evidence=files))
