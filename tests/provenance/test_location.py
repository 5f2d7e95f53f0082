"""Finding and erasing positions, with exiftool as the judge."""

import random
import zlib

import pytest
import trio
from PIL import Image

from jurat_node.evidence.provenance.inspector import Inspector, UnreadableFile
from jurat_node.evidence.provenance.location.finds import MAX_UNPACKED_BYTES
from jurat_node.evidence.provenance.location.survey import erase, survey
from jurat_node.system.errors import NodeError
from tests.provenance import samples
from tests.provenance.judge import exiftool, read_by_exiftool
from tests.provenance.signing import sign
from tests.sharing.support import gps_exif, photo

PICTURES = (".jpg", ".png", ".webp", ".tiff", ".gif", ".avif")
# What exiftool is asked to write, and into which files.
WRITTEN = {
    "GPS:GPSLatitude=23.4567": "jpg png webp tiff avif jxl",
    "GPS:GPSDestLatitude=23.4567": "jpg",
    "XMP-exif:GPSLatitude=23.4567": "jpg png webp tiff gif avif jxl mp4 pdf",
    "XMP-drone-dji:Latitude=23.4567": "jpg",
    "XMP-dwc:DCDecimalLatitude=23.4567": "jpg",
    "Keys:GPSCoordinates=23, 76": "mp4",
    "ItemList:GPSCoordinates=23.4567, 76.5432": "mp4",
    "UserData:GPSCoordinates=-3.4, -6.5, 12": "mp4",
    "UserData:LocationInformation=Quay Role=shooting Lat=23.4 Lon=76.5 Alt=0": "mp4",
}


def look(path):
    with path.open("rb") as file:
        return survey(file)


def clean(path):
    with path.open("r+b") as file:
        erase(file)


def save(directory, files):
    directory.mkdir(exist_ok=True)
    for name, content in files.items():
        (directory / name).write_bytes(content)
    return sorted(directory / name for name in files)


def get_pixels(path):
    with Image.open(path) as image:
        return image.tobytes()


def check_against_exiftool(located, plain):
    paths, names = sorted(located.iterdir()), {path.name for path in located.iterdir()}
    assert read_by_exiftool(plain)[0] == set()
    assert [path.name for path in plain.iterdir() if look(path).presence != "none"] == []
    found, complaints = read_by_exiftool(located)
    assert found == names
    assert [path.name for path in paths if look(path).presence != "found"] == []

    for path in paths:
        size = path.stat().st_size
        clean(path)
        assert path.stat().st_size == size
        if path.suffix in PICTURES and path.name != "xmp.avif":  # That one has no picture.
            assert get_pixels(path) == get_pixels(plain / path.name), path.name
    found, later = read_by_exiftool(located)
    assert found == set()
    assert {name: new for name in names if (new := later[name] - complaints[name])} == {}


def test_files_as_devices_write_them(tmp_path):
    save(tmp_path / "located", samples.make_all(True))
    save(tmp_path / "plain", samples.make_all(False))
    check_against_exiftool(tmp_path / "located", tmp_path / "plain")


def test_files_as_exiftool_writes_them(tmp_path):
    blanks = {suffix[1:]: photo(tmp_path / f"blank{suffix}").read_bytes() for suffix in PICTURES}
    blanks |= {"mp4": samples.movie(), "jxl": samples.JXL + samples.box(b"jxlc", b"\xff\x0a\0\0")}
    blanks["pdf"] = samples.make_all(False)["xmp.pdf"]
    commands = []
    for index, (tag, suffixes) in enumerate(WRITTEN.items()):
        files = {f"{index}.{suffix}": blanks[suffix] for suffix in suffixes.split()}
        save(tmp_path / "plain", files)
        commands += [
            f"-{tag}",
            "-overwrite_original",
            *save(tmp_path / "located", files),
            "-execute",
        ]
    exiftool(*commands[:-1])
    check_against_exiftool(tmp_path / "located", tmp_path / "plain")


def test_a_file_within_a_file(tmp_path):
    def read_unwrapped():
        inner = {name: unwrap((tmp_path / name).read_bytes()) for name, (_, unwrap) in made.items()}
        save(tmp_path / "inner", inner)
        return read_by_exiftool(tmp_path / "inner")[0]

    for located, presence in ((False, "none"), (True, "found")):
        made = samples.make_wrapped(located)
        paths = save(tmp_path, {name: content for name, (content, _) in made.items()})
        assert {look(path).presence for path in paths} == {presence}
    assert read_unwrapped() == set(made)
    for path in paths:
        clean(path)
    assert read_unwrapped() == set()


def test_where_it_cannot_be_erased_nothing_changes(tmp_path):
    assert {look(path).presence for path in save(tmp_path, samples.make_fixed(False))} == {"none"}
    for path in save(tmp_path, files := samples.make_fixed(True)):
        assert (look(path).presence, look(path).is_removable) == ("found", False)
        with pytest.raises(NodeError, match="cannot be removed"):
            clean(path)
        assert path.read_bytes() == files[path.name]


def test_no_copy_is_offered_of_a_file_that_is_partly_unread(tmp_path):
    location = look(*save(tmp_path, {"a.flv": b"FLV\1\5\0" + samples.ISO_6709}))
    assert (location.presence, location.is_removable) == ("found", False)


def test_big_tiff(tmp_path):
    """Not every version of exiftool reads its GPS directory."""
    assert look(*save(tmp_path, {"a": samples.big_tiff(False)})).presence == "none"
    (path,) = save(tmp_path, {"a": samples.big_tiff(True)})
    assert look(path).presence == "found"
    clean(path)
    assert not any(path.read_bytes()[52:])


def test_a_matroska_checksum_goes_with_the_position(tmp_path):
    (path,) = save(tmp_path, {"a.mkv": samples.matroska(True)})
    clean(path)
    assert b"\xbf\x84" in samples.matroska(True) and b"\xbf\x84" not in path.read_bytes()


@pytest.mark.parametrize(
    "content",
    [
        samples.timed(b"djmd", b"\x0a\x04data"),
        samples.timed(b"gpmd", b"FMAS\0\0\0\0data"),
        samples.movie(samples.box(b"udta", samples.box(b"RDTL", b"data"))),
        samples.movie(data=samples.box(b"free", b"GPS ", b"data")),
        samples.avi(samples.chunk(b"gps0", b"data")),
    ],
    ids=["drone", "dashcam", "ricoh", "novatek", "avi"],
)
def test_a_log_that_cannot_be_decoded_is_suspected_and_erased(tmp_path, content):
    (path,) = save(tmp_path, {"a": content})
    assert look(path).presence == "suspected"
    clean(path)
    assert b"data" not in path.read_bytes()


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (b"7z\xbc\xaf\x27\x1c\0\4", "this format"),
        (samples.archive(b"Rar!\x1a\x07\0"), "this format"),
        (samples.archive(b"A note.")[:-30], "an archive"),
        (samples.pdf(b"", b"") + b"trailer <</Encrypt 9 0 R>>", "an encrypted PDF"),
        (samples.pdf(b"/Filter/LZWDecode", b"\x80"), "a part of the PDF"),
        (samples.timed(b"abcd", b"data"), "a track of data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_examined_is_named(tmp_path, content, place):
    location = look(*save(tmp_path, {"a": content}))
    assert location.presence == "unknown" and place in location.meaning


def test_words_and_noise_raise_no_alarm(tmp_path):
    prose = (
        b"Latitude: 23.45 is a line. The magnitude=4.5, or +12.50+100.25. exif:GPSLatitude, GPS (1)"
    )
    noise = samples.movie(data=random.Random(1).randbytes(8 * 2**20))
    assert {look(path).presence for path in save(tmp_path, {"a": prose, "b": noise})} == {"none"}


def test_unpacking_has_limits(tmp_path):
    bomb = zlib.compress(bytes(MAX_UNPACKED_BYTES + 1), 1)
    nested = b"A note."
    for _ in range(6):
        nested = samples.archive(nested)
    paths = save(tmp_path, {"a": samples.png(b"zTXt", b"Comment\0\0" + bomb), "b": nested})
    assert [look(path).presence for path in paths] == ["suspected"] * 2


def test_damage_never_raises(tmp_path):
    chance = random.Random(2)
    wrapped = [content for content, _ in samples.make_wrapped(True).values()]
    for content in (*samples.make_all(True).values(), *samples.make_fixed(True).values(), *wrapped):
        for _ in range(20):
            damaged = bytearray(content[: chance.choice([None, chance.randrange(1, len(content))])])
            for _ in range(3):
                damaged[chance.randrange(len(damaged))] = chance.choice([0, 1, 127, 255])
            (path,) = save(tmp_path, {"a": damaged})
            try:
                clean(path)
            except NodeError:
                assert look(path).presence != "none"
            else:
                assert not look(path).is_risk
            assert path.stat().st_size == len(damaged)


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "avif"])
def test_a_copy_sheds_its_credentials_and_is_not_called_tampered(tmp_path, suffix):
    path = sign(photo(tmp_path / f"a.{suffix}", exif=gps_exif()))
    with path.open("r+b") as file:
        assert trio.run(Inspector().erase_location, file).presence == "removed"
        assert trio.run(Inspector().report, file).provenance == "none"
    assert get_pixels(path)


def test_a_position_in_the_credentials_alone(tmp_path):
    about = {"@context": {"exif": "http://ns.adobe.com/exif/1.0/"}, "exif:GPSLatitude": "23,27.4N"}
    for kind in ("Json", "Cbor"):
        assertion = {"label": "stds.exif", "data": about, "kind": kind}
        path = sign(photo(tmp_path / "a.jpg"), assertions=[assertion])
        assert look(path).presence == "found"
        clean(path)
        assert b"27.4N" not in path.read_bytes()


def test_no_copy_is_made_that_would_be_called_tampered(tmp_path):
    path = sign(photo(tmp_path / "a.tiff", exif=gps_exif()))
    with path.open("r+b") as file, pytest.raises(UnreadableFile, match="would call the copy"):
        trio.run(Inspector().erase_location, file)
