"""Small files as devices and editors lay them out, each made with a position or without one."""

import base64
import gzip
import io
import struct
import zipfile
import zlib

import brotli
from PIL import ExifTags, Image

ISO_6709 = b"+23.4567+076.5432/"
DEGREES = struct.pack(">6I", 23, 1, 27, 1, 24, 1)
NMEA = b"$GPRMC,101112.000,A,2327.4020,N,07632.5920,E,1.5,90.0,010120,,,A*55\r\n"
XMP = b"http://ns.adobe.com/xap/1.0/\0"
JXL = b"\0\0\0\x0cJXL \r\n\x87\n\0\0\0\x14ftypjxl \0\0\0\0jxl "


def picture(form, **options):
    Image.linear_gradient("L").resize((32, 32)).convert("RGB").save(
        file := io.BytesIO(), form, **options
    )
    return file.getvalue()


def exif(located, order=">"):
    """Without a position it is as a camera with no fix writes it."""
    tags = Image.Exif()
    tags.endian = order
    tags[ExifTags.Base.Make] = "Fictional"
    position = {1: "N", 2: (23.0, 27.0, 24.0), 3: "E", 4: (76.0, 32.0, 35.0)}
    tags[ExifTags.IFD.GPSInfo] = {0: b"\2\3\0\0"} | (position if located else {})
    return tags.tobytes().removeprefix(b"Exif\0\0")


def xmp(located, name="exif:GPSLatitude", space="http://ns.adobe.com/exif/1.0/", before=""):
    value = f"<{name}>{'23.4567' if located else ''}</{name}>"
    return (
        '<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">'
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description '
        f'rdf:about="" xmlns:{name.split(":")[0]}="{space}" {before}>{value}</rdf:Description>'
        '</rdf:RDF></x:xmpmeta><?xpacket end="w"?>'
    ).encode()


def jpeg(*bodies):
    plain = picture("JPEG")
    segments = (b"\xff\xe1" + (len(body) + 2).to_bytes(2) + body for body in bodies)
    return plain[:2] + b"".join(segments) + plain[2:]


def photo(located):
    return jpeg(b"Exif\0\0" + exif(located))


def extended_xmp(packet):
    """Cut inside the property's name, and with the parts in the wrong order, as is allowed."""
    name, cut = b"A" * 32, packet.find(b"itude") + 2
    head = b"http://ns.adobe.com/xmp/extension/\0" + name + len(packet).to_bytes(4)
    note = xmp(
        False, "xmpNote:X", "http://ns.adobe.com/xmp/note/", f'xmpNote:HasExtendedXMP="{"A" * 32}"'
    )
    return jpeg(XMP + note, head + cut.to_bytes(4) + packet[cut:], head + bytes(4) + packet[:cut])


def thermal(located):
    record = struct.pack("<I4s2s2s4x2d", located, b"\2\2\0\0", b"N", b"E", *[23.4 * located] * 2)
    record = record.ljust(128, b"\0")
    header = struct.pack(">4s16sIII32x", b"FFF", b"", 100, 64, 1)
    whole = header + struct.pack(">HHIIII12x", 0x2B, 1, 100, 1, 96, len(record)) + record
    return jpeg(b"FLIR\0\1\0\1" + whole[:70], b"FLIR\0\1\1\1" + whole[70:])


def png(name, data):
    plain = picture("PNG")
    chunk = len(data).to_bytes(4) + name + data + zlib.crc32(name + data).to_bytes(4)
    return plain[:33] + chunk + plain[33:]


def raw_profile(content):
    digits = content.hex("\n", -36)
    return b"Raw profile type exif\0\0" + zlib.compress(
        f"\nexif\n{len(content):8}\n{digits}".encode()
    )


def box(name, *parts):
    return (sum(map(len, parts)) + 8).to_bytes(4) + name + b"".join(parts)


def words(*numbers):
    return struct.pack(f">{len(numbers)}I", *numbers)


def movie(*boxes, brand=b"isom", data=b""):
    header = box(b"mvhd", words(0, 0, 0, 1000, 1000, 65536), bytes(76))
    return box(b"ftyp", brand, bytes(4), brand) + box(b"mdat", data) + box(b"moov", header, *boxes)


def loci(located):
    place = words(76 * 65536 + 9, 23 * 65536 + 9, 0) if located else bytes(12)
    return box(b"udta", box(b"loci", bytes(6), b"\0\0", place, b"earth\0\0"))


def tagged(located):
    text = ISO_6709 if located else b"+00.0000+000.0000/"
    return box(b"udta", box(b"\xa9xyz", len(text).to_bytes(2), b"\x15\xc7", text))


def timed(form, sample, handler=b"meta", about=b"", empty=b""):
    """The sample is the second of two, in the second chunk."""
    first = empty or sample
    table = box(
        b"stbl",
        box(b"stsd", words(0, 1), box(form, words(0, 1), about)),
        box(b"stts", words(0, 1, 2, 500)),
        box(b"stsc", words(0, 1, 1, 1, 1)),
        box(b"stsz", words(0, 0, 2, len(first), len(sample))),
        box(b"stco", words(0, 2, 28, 31 + len(first))),
    )
    media = box(b"mdhd", words(0, 0, 0, 1000, 1000, 0)), box(b"hdlr", bytes(8), handler, bytes(13))
    track = box(b"trak", box(b"mdia", *media, box(b"minf", table)))
    return movie(track, data=first + b"gap" + sample)


def gopro(located):
    def nest(name, body):
        return name + b"\0\1" + len(body).to_bytes(2) + body

    scale = b"SCALl\4\0\5" + words(10**7, 10**7, 1000, 1000, 100)
    rows = b"GPS5l\x14\0\1" + words(234567000 * located, 765432000 * located, 0, 0, 0)
    return timed(b"gpmd", nest(b"DEVC", nest(b"STRM", scale + rows)))


def camera_motion(located):
    turning = struct.pack("<HH3f", 0, 2, 0.5, 0.5, 0.5)
    sample = struct.pack("<HH3d", 0, 5, 23.4567, 76.5432, 9) if located else turning
    return timed(b"camm", sample, b"camm", empty=turning)


def sony(located):
    position = b"\x85\1\0\1N\x85\2\0\x18" + DEGREES if located else b""
    return timed(b"rtmd", b"\0\x1c" + bytes(26) + b"\x80\0\0\2\xd0\0" + position + bytes(8))


def iphone(located):
    key = b"location.ISO6709" if located else b"video-orientation"
    entry = box(b"keyd", b"mdtacom.apple.quicktime." + key), box(b"dtyp", words(0, 1))
    sample = box(words(1), ISO_6709 if located else b"1")
    return timed(b"mebx", sample, about=box(b"keys", box(words(1), *entry)))


def subtitled(text):
    return timed(b"text", len(text).to_bytes(2) + text, b"text")


def heif(brand, kind, item):
    def head(offset):
        meta = box(
            b"meta",
            bytes(4),
            box(b"hdlr", bytes(8), b"pict", bytes(13)),
            box(b"iinf", bytes(4), b"\0\1", box(b"infe", b"\2\0\0\0\0\1\0\0", kind)),
            box(b"iloc", bytes(4), b"\x44\0\0\1\0\1\0\0\0\1", words(offset, len(item))),
        )
        return box(b"ftyp", brand, bytes(4), b"mif1") + meta

    return head(len(head(0)) + 8) + box(b"mdat", item)


def canon(located):
    rows = struct.pack("<HHHII", 1, 2, 5, 3, 26) + bytes(4)
    gps = b"II*\0\x08\0\0\0" + rows + struct.pack("<6I", 23 * located, 1, 0, 1, 0, 1)
    own = bytes.fromhex("85c0b687820f11e08111f4ce462b6a48")
    return movie(box(b"uuid", own, box(b"CMT4", gps)), brand=b"crx ")


def nikon(located):
    tags = b"\1\x20\0\1\0\2\0\2N\0\1\x20\0\2\0\5\0\3" + (DEGREES if located else bytes(24))
    return movie(box(b"udta", box(b"NCDT", box(b"NCTG", tags, bytes(8)))), brand=b"qt  ")


def pentax(located):
    fields = b"GPS_\2\3\0\0N\0" + struct.pack("<6I", 23, 1, 27, 1, 24, 1) if located else b""
    return movie(
        box(b"udta", box(b"PENT", (bytes(0xC7) + fields).ljust(400, b"\0"))), brand=b"qt  "
    )


def insta360(located):
    fix = struct.pack("<IIHcdcdc3d", 1, 0, 0, b"A", 23.4567, b"N", 76.5432, b"E", 0, 0, 0)
    record = fix if located else b""
    footer = struct.pack("<HI32xII", 0x700, len(record), len(record) + 78, 3)
    return movie() + record + footer + b"8db42d694ccc418790edff439fe026bf"


def big_tiff(located):
    first = struct.pack("<QHHQQ8x", 1, 0x8825, 18, 1, 52)
    gps = struct.pack("<QHHQQ8x6I", 1, 2, 5, 3, 88, 23 * located, 1, 0, 1, 0, 1)
    return b"II+\0\x08\0\0\0" + struct.pack("<Q", 16) + first + gps


def element(name, *parts):
    return bytes.fromhex(name) + (sum(map(len, parts)) | 1 << 28).to_bytes(4) + b"".join(parts)


def matroska(located, kind=b"matroska"):
    """With a checksum, as ffmpeg writes it, after a cluster of unknown size, as browsers do."""
    value = ISO_6709 if located else b"The fictional harbour"
    tag = element("7373", element("67c8", element("45a3", b"LOCATION"), element("4487", value)))
    tags = element("1254c367", b"\xbf\x84", zlib.crc32(tag).to_bytes(4, "little"), tag)
    cluster = bytes.fromhex("1f43b675ff") + element("a3", bytes(20))
    return element("1a45dfa3", element("4282", kind)) + element("18538067", tags, cluster)


def chunk(name, *parts):
    body = b"".join(parts)
    return name + len(body).to_bytes(4, "little") + body + bytes(len(body) % 2)


def avi(*chunks, stream=b""):
    headers = chunk(b"LIST", b"hdrl", chunk(b"avih", bytes(56)), chunk(b"LIST", b"strl", stream))
    return chunk(b"RIFF", b"AVI ", headers, *chunks)


def fuji_avi(located):
    gps = struct.pack("<HHHII4x6I", 1, 2, 5, 3, 36, 23 * located, 1, 0, 1, 0, 1)
    tags = struct.pack("<HHHII4x", 1, 0x8825, 4, 1, 18) + gps
    return avi(stream=chunk(b"strd", b"AVIF", bytes(4), tags))


def pdf(about, stream):
    objects = [
        b"<</Type/Catalog/Pages 2 0 R/Metadata 3 0 R>>",
        b"<</Type/Pages/Kids[]/Count 0>>",
        b"<<%s/Length %d>>\nstream\n%s\nendstream" % (about, len(stream), stream),
    ]
    content, table = b"%PDF-1.5\n", b"xref\n0 4\n0000000000 65535 f \n"
    for index, body in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(content)
        content += b"%d 0 obj\n%s\nendobj\n" % (index, body)
    trailer = b"trailer\n<</Size 4/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % len(content)
    return content + table + trailer


def svg(inner):
    return b'<svg xmlns="http://www.w3.org/2000/svg">%s</svg>' % inner


def drawn_over(content):
    text = base64.encodebytes(content).replace(b"\n", b"&#10;")
    return svg(b'<image href="data:image/jpeg;base64,%s"/>' % text)


def archive(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("word/media/image1.jpeg", content)
    return file.getvalue()


def motion_photo(located):
    """As Samsung's phones write it: a video behind the picture, and then an index."""
    name = b"MotionPhoto_Data"
    block = struct.pack("<HHI", 0, 0x0A30, len(name)) + name + movie(loci(located))
    index = b"SEFH" + struct.pack("<IIHHII", 106, 1, 0, 0x0A30, len(block), len(block))
    return jpeg() + block + index + struct.pack("<I", len(index)) + b"SEFT"


def make_all(located):
    """Files in which exiftool reads the position."""
    tiff, packet = exif(located), xmp(located)
    drone = xmp(located, "drone-dji:GpsLatitude", "http://www.dji.com/drone-dji/1.0/")
    attribute = xmp(False, before=f'exif:GPSLongitude="{"76,32.59E" * located}"')
    return {
        "exif.jpg": photo(located),
        "intel.jpg": jpeg(b"Exif\0\0" + exif(located, "<")),
        "split-exif.jpg": jpeg(b"Exif\0\0" + tiff[:30], b"Exif\0\0" + tiff[30:]),
        "drone.jpg": jpeg(XMP + drone),
        "attribute.jpg": jpeg(XMP + attribute),
        "extended.jpg": extended_xmp(packet),
        "thermal.jpg": thermal(located),
        "exif.png": png(b"eXIf", tiff),
        "xmp.png": png(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0" + packet),
        "compressed.png": png(b"iTXt", b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(packet)),
        "profile.png": png(b"zTXt", raw_profile(b"Exif\0\0" + tiff)),
        "exif.webp": picture("WEBP", exif=tiff),
        "exif.tiff": picture("TIFF", exif=b"Exif\0\0" + tiff),
        "olympus.orf": b"MMOR" + tiff[4:],
        "magick.png": png(b"tEXt", b"exif:GPSLatitude\0" + b"23/1,27/1,24/1" * located),
        "pentax.mov": pentax(located),
        "insta360.mp4": insta360(located),
        "canon.cr3": canon(located),
        "bare.heic": heif(b"heic", b"Exif\0", bytes(4) + tiff),
        "xmp.avif": heif(b"avif", b"mime\0application/rdf+xml\0", drone),
        "exif.jxl": JXL + box(b"Exif", bytes(4), tiff),
        "loci.mp4": movie(loci(located)),
        "loci.3gp": movie(loci(located), brand=b"3gp4"),
        "android.mp4": movie(tagged(located)),
        "old.mov": movie(loci(located))[20:],
        "nikon.mov": nikon(located),
        "gopro.mp4": gopro(located),
        "motion.mp4": camera_motion(located),
        "sony.mp4": sony(located),
        "iphone.mov": iphone(located),
        "dashcam.mp4": subtitled(NMEA if located else b"$GPRMC,101112.000,V,,,,,,,010120,,,N*55"),
        "drone.mp4": subtitled(b"F/2.8, SS 320, " + b"GPS (76.5432, 23.4567, 19), " * located),
        "tag.mkv": matroska(located),
        "tag.webm": matroska(located, b"webm"),
        "xmp.avi": avi(chunk(b"_PMX", packet)),
        "fuji.avi": fuji_avi(located),
        "xmp.pdf": pdf(b"/Type/Metadata/Subtype/XML/Filter/FlateDecode", zlib.compress(packet)),
        "xmp.svg": svg(
            b"<metadata>%s</metadata>" % packet[packet.find(b"<x:") : packet.rfind(b"<?")]
        ),
        "sidecar.xmp": packet,
        "wide.xmp": packet.decode().encode("utf-16"),
        "takeout.json": b'{"geoData": {"latitude": %s}}' % (b"23.4567" if located else b"0.0"),
    }


def make_wrapped(located):
    """Files that exiftool reads only once unwrapped: each with the way to do that."""
    image = b"/Subtype/Image/Filter[/ASCII85Decode/DCTDecode]"

    def unbrotli(content):
        _, found, packed = content.partition(b"brobExif")
        return JXL + (box(b"Exif", brotli.decompress(packed)) if found else b"")

    return {
        "motion.jpg": (motion_photo(located), lambda data: data[data.find(b"ftyp") - 4 :]),
        "brotli.jxl": (
            JXL + box(b"brob", b"Exif", brotli.compress(bytes(4) + exif(located))),
            unbrotli,
        ),
        "photo.svg": (
            drawn_over(photo(located)),
            lambda data: base64.b64decode(data.replace(b"&#10;", b"").split(b",")[1][:-9]),
        ),
        "photo.pdf": (
            pdf(image, base64.a85encode(photo(located)) + b"~>"),
            lambda data: base64.a85decode(data.split(b"stream\n")[1].split(b"~>")[0]),
        ),
    }


def make_fixed(located):
    """Files from which a position cannot be erased."""
    point = b'<trkpt lat="23.4567" lon="76.5432"/>' * located
    note = bytes.fromhex("17ee8c60f84d11d98cd60800200c9a66") + b"MDPM\2"
    return {
        "avchd.mp4": movie(data=note + (b"\xb1N\0\0\3\0\xb2\0\x17\0\1" if located else b"")),
        "report.docx": archive(photo(located)),
        "drawing.svgz": gzip.compress(drawn_over(photo(located))),
        "walk.gpx": b"<gpx><trk><trkseg>%s</trkseg></trk></gpx>" % point,
    }
