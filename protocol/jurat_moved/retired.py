"""Names that a release had, and for which today's code has no use."""

MAX_EXIF_BYTES = 256 * 1024
