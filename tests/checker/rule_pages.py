"""The arguments for the rules, as docs/certificates.md has them. Run it as a module to bring that page up to date."""

from dataclasses import fields
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from derive.checker.rules import rule_modules

PAGE = Path(__file__).parents[2] / "docs" / "certificates.md"
FAMILIES = {"common": "The basic rules", "plane": "One and two states", "space": "Any number of states"}


def sections():
    for folder, title in FAMILIES.items():
        yield f"### {title}"
        package = import_module(f"derive.checker.rules.{folder}")
        for name in sorted(module.name for module in iter_modules(package.__path__)):
            module = import_module(f"{package.__name__}.{name}")
            text = module.__doc__.strip()
            if name in rule_modules():
                data = ", ".join(field.name.removesuffix("_") for field in fields(module.Data))
                yield f"#### `{name}` ({data})\n\n{text}" if data else f"#### `{name}`\n\n{text}"
            elif "\n\n" in text:  # It holds an argument that several rules share.
                yield f"#### Shared: `{name}`\n\n{text}"


def current_page():
    introduction = PAGE.read_text(encoding="utf-8").partition("\n### ")[0].rstrip()
    return "\n\n".join([introduction, *sections()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
