"""The picture that a chat or a feed shows for a link."""

from contextlib import suppress
from functools import cache, lru_cache
from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from jurat_node.gateway.pages.standing import Standing
from jurat_node.gateway.pages.text import make_line

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

WIDTH, HEIGHT, MARGIN = 1200, 630, 72
MAX_LINES = 5
PAPER, INK, FAINT = "#f7f5f0", "#1c1e26", "#5b5e69"
TONES = {"good": "#17653f", "bad": "#a52a24", "warn": "#7d5200", "info": "#33449c", "": FAINT}
"""As in the style sheet's light theme."""
SERIFS = ("DejaVuSerif.ttf", "NotoSerif-Regular.ttf", "LiberationSerif-Regular.ttf", "Georgia.ttf")
SANS = ("DejaVuSans.ttf", "NotoSans-Regular.ttf", "LiberationSans-Regular.ttf", "Arial.ttf")


def draw_card(words: str, standing: Standing, site: str) -> bytes:
    """Words for which the machine has no font are left out. The link's title still has them."""
    image = Image.new("RGB", (WIDTH, HEIGHT), PAPER)
    draw, words = ImageDraw.Draw(image), make_line(words, 300)
    draw.rectangle((0, 0, WIDTH, 140), TONES[standing.tone])
    draw.text((MARGIN, 70), standing.label, "white", _load_font(SANS, 56), anchor="lm")
    size = 60 if len(words) < 90 else 46
    if font := _choose_font(words, size):
        for row, line in enumerate(_wrap(words, font)):
            draw.text((MARGIN, 190 + row * size * 1.25), line, INK, font)
    footer = make_line(site, 60)
    if font := _choose_font(footer, 30):
        draw.text((MARGIN, HEIGHT - 36), footer, FAINT, font, anchor="ld")
    image.save(png := BytesIO(), "PNG", compress_level=3)
    return png.getvalue()


def _wrap(words: str, font: Font) -> list[str]:
    lines: list[str] = []
    while words and len(lines) < MAX_LINES:
        end = width = 0
        while end < len(words) and width + _measure(font, words[end]) <= WIDTH - 2 * MARGIN:
            width, end = width + _measure(font, words[end]), end + 1
        if end < len(words) and " " in words[: end + 1]:
            end = words.rindex(" ", 0, end + 1)
        lines.append(words[:end])
        words = words[end:].lstrip()
    return [*lines[:-1], lines[-1] + "…"] if words else lines


def _choose_font(words: str, size: int) -> Font | None:
    fonts = (_load_font(names, size) for names in (SERIFS, SANS))
    return next((font for font in fonts if all(_has_glyph(font, each) for each in words)), None)


@lru_cache(maxsize=4096)
def _measure(font: Font, character: str) -> int:
    return round(font.getlength(character))


@lru_cache(maxsize=4096)
def _has_glyph(font: Font, character: str) -> bool:
    return bytes(font.getmask(character)) != bytes(font.getmask("\uffff"))


@cache
def _load_font(names: tuple[str, ...], size: int) -> Font:
    """Pillow's own font, the last resort, has little more than ASCII."""
    for name in names:
        with suppress(OSError):
            return ImageFont.truetype(name, size)
    return ImageFont.load_default(size)
