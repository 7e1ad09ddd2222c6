"""Tells the user's own files from those that are installed."""

import os
import sys

SYSTEM = ["/dev", "/etc", "/lib", "/proc", "/sys", "/usr"]
PACKAGES = {"site-packages", "dist-packages"}


class Folders:
    """Of the known folders that hold a file, the innermost decides."""

    def __init__(self, scheme_folder: str) -> None:
        own = {scheme_folder: True, os.getcwd(): True}
        code = {os.path.dirname(file): False for file in (os.__file__, __file__)}
        system = dict.fromkeys([*SYSTEM, sys.prefix, sys.base_prefix], False)
        self._for_modules, self._for_data = own | code, system | own | code
        self._settings = os.path.join(os.path.expanduser("~"), ".")

    def has_module(self, path: str) -> bool:
        return self._decide(self._for_modules, os.path.abspath(path), True)

    def has_data(self, path: str) -> bool:
        """Libraries keep their caches and settings in the home's hidden folders."""
        whole = os.path.abspath(path)
        return self._decide(self._for_data, whole, not whole.startswith(self._settings))

    @staticmethod
    def _decide(known: dict[str, bool], path: str, otherwise: bool) -> bool:
        while path not in known:
            path, name = os.path.split(path)
            if not name or name in PACKAGES:
                return otherwise and not name
        return known[path]
