"""Puts the page's libraries in the wheel. Without npm, all else is still built."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        bundle = runpy.run_path(str(Path(self.root, "node/jurat_node/web/bundle.py")))
        try:
            bundle["make_bundle"]()
        except bundle["BundleError"] as error:
            self.app.display_warning(f"Members will not be able to sign in a browser: {error}")
        else:
            build_data["artifacts"].append(f"/{bundle['BUNDLE'].relative_to(self.root).as_posix()}")
