"""What an .ods file's styles say that its cells' text does not."""

from jaxvrp.formats.cells.workbooks.archive import Attributes


class Styles:
    def __init__(self) -> None:
        self.hidden: set[str] = set()
        """Of tables."""
        self._name = ""
        self._four_digits: dict[str, bool] = {}
        self._formats: dict[str, str] = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "style" or tag.endswith("-style"):
            self._name = attributes.get("style:name", "")
            parent = self._formats.get(attributes.get("style:parent-style-name", ""))
            if own := attributes.get("style:data-style-name", parent):
                self._formats[self._name] = own
        elif tag == "number":
            digits = (
                attributes.get(f"number:{k}") for k in ("min-integer-digits", "decimal-places")
            )
            self._four_digits[self._name] = tuple(digits) in (("4", "0"), ("4", None))
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self.hidden.add(self._name)

    def pads(self, name: str) -> bool:
        """Whether a style of cell fills numbers to four digits."""
        return self._four_digits.get(self._formats.get(name, ""), False)
