"""What exiftool reads in files."""

import json
import re
import subprocess

from tests.programs import require_program


def exiftool(*arguments):
    return subprocess.run([require_program("exiftool"), *arguments], capture_output=True).stdout


def read_by_exiftool(directory):
    """The names of the files with a position, and what else is wrong with each file."""
    read = json.loads(exiftool("-json", "-n", "-ee", "-a", "-G4", "-ext", "*", directory))
    files = {each["SourceFile"].rpartition("/")[2]: each for each in read}
    assert set(files) == {path.name for path in directory.iterdir()}

    def get_values(tags, pattern):
        return [str(value) for name, value in tags.items() if re.search(pattern, name)]

    position = r"(?i)(latitude|longitude|coordinates|location|locationinformation)$"
    located = {
        name
        for name, tags in files.items()
        if any(re.search("[1-9]", value) for value in get_values(tags, position))
    }
    return located, {name: set(get_values(tags, "Warning|Error")) for name, tags in files.items()}
