from importlib import import_module
from pathlib import Path

import pytest

from jurat_moved import find_successors

RELEASED = (Path(__file__).parent / "modules.txt").read_text().split()
NAMES = [
    line.split()
    for file in ("node-names.txt", "other-names.txt")
    for line in (Path(__file__).parent / file).read_text().splitlines()
]


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_module_is_there_under_its_name_with_no_copy_of_anything(name):
    module = import_module(name)
    for successor in find_successors(name)[:1]:
        public = {k: v for k, v in vars(import_module(successor)).items() if k[0] != "_"}
        assert all(getattr(module, k) is v for k, v in public.items())


@pytest.mark.parametrize("name", [name for name in RELEASED if "." in name])
def test_a_released_module_can_be_taken_from_its_old_package(name):
    package, _, module = name.rpartition(".")
    assert getattr(__import__(package, fromlist=[module]), module) is import_module(name)


def test_a_module_that_stayed_still_has_the_names_that_it_gave_away():
    old, new = map(import_module, find_successors("jurat_node.rpc.methods.beacon"))
    assert old.__name__ == "jurat_node.rpc.methods.beacon"
    assert old.ContributorView is new.ContributorView
    assert not hasattr(old, "NoSuchView")


def test_every_public_name_of_the_release_is_where_it_was():
    lost = [
        f"{module}.{name}"
        for module, *names in NAMES
        for name in names
        if not hasattr(import_module(module), name)
    ]
    assert lost == []
