"""Finding the position that a file holds, and erasing it.

Each module searches for one family of formats wherever it occurs in the bytes, so a video behind a
photo, or a photo in a document, needs no code of its own. To erase is to overwrite in place: no
offset moves, and no picture or sound is encoded again.
"""
