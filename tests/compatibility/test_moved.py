from importlib import import_module
from pathlib import Path

import pytest

from jurat_moved import find_successors

RELEASED = (Path(__file__).parent / "modules.txt").read_text().split()


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_module_is_there_under_its_name_with_no_copy_of_anything(name):
    module = import_module(name)
    for successor in find_successors(name)[:1]:
        public = {k: v for k, v in vars(import_module(successor)).items() if k[0] != "_"}
        assert all(getattr(module, k) is v for k, v in public.items())
