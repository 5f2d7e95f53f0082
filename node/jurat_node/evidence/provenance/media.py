"""What a picture or a video gives away, and whether a picture is whole."""

from typing import BinaryIO

from PIL import Image, UnidentifiedImageError

from jurat_node.evidence.provenance.location.survey import survey

# Pillow reads some other formats by running outside programs.
_FORMATS = ("JPEG", "PNG", "WEBP", "TIFF", "GIF")
_SIGNATURES = (b"\xff\xd8\xff", b"\x89PNG", b"GIF8")


def has_location(file: BinaryIO) -> bool:
    return survey(file).is_risk


def is_broken_image(file: BinaryIO) -> bool:
    try:
        with Image.open(file, formats=_FORMATS) as image:
            image.draft(None, (1, 1))  # A JPEG is read to its end, at an eighth of its size.
            image.load()
    except UnidentifiedImageError:
        file.seek(0)
        return file.read(4).startswith(_SIGNATURES)
    except (OSError, SyntaxError, ValueError):
        return True
    except (Image.DecompressionBombError, MemoryError):
        pass
    return False
