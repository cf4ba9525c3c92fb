"""`derive cache`."""

import json
from typing import Annotated

import typer

from derive.cli.options import AsJson
from derive.errors import printable


def command(
    clear: Annotated[bool, typer.Option("--clear", help="Remove every entry.")] = False,
    as_json: AsJson = False,
) -> None:
    """Say where earlier results are kept, or clear them."""
    from derive.support.cache import configured_cache, user_cache

    cache = configured_cache()
    if clear:
        cache.clear()
    entries = cache.entries()
    size = sum(entry.size for entry in entries)
    is_on = user_cache() is not None and (cache.is_private() or not cache.folder.exists())
    if as_json:
        facts = {"folder": str(cache.folder), "on": is_on, "entries": len(entries), "bytes": size, "limit": cache.limit}
        print(json.dumps(facts, indent=2))
        return
    print(printable(f"{cache.folder}: {len(entries)} entries, {size / 1e6:.1f} MB of at most {cache.limit / 1e6:g} MB"))
    if user_cache() is None:
        print("It is not used, because DERIVE_CACHE turns it off.")
    elif not is_on:
        print("It is not used, because other users can write to it.")
