"""The workbook's look. A style is a list of names, such as "fit input"."""

from typing import Any

NAVY, RED, BAR = "#1F3864", "#C00000", "#B4C7E7"

_RIGHT = {"align": "right"}
_PARTS: dict[str, dict[str, Any]] = {
    "text": {"text_wrap": True},
    "flag": {"align": "center"},
    "right": _RIGHT,
    "left": {"align": "left"},
    "indented": {"align": "left", "indent": 1},
    **{f"depth-{depth}": {"align": "left", "indent": 2 * depth} for depth in range(5)},
    "fit": {"num_format": "[=0]0;[<0.001]0.00E+00;#,##0.000", **_RIGHT},
    "large-fit": {"num_format": "[<10000]#,##0.000;[<10000000]#,##0;0.00E+00", **_RIGHT},
    "portion": {"num_format": "[=0]0%;0.0%", **_RIGHT},
    "share": {"num_format": "0.00%", **_RIGHT},
    "coverage": {"num_format": "[=1]0.00%;[>0.9999]0.000000%;0.00%", **_RIGHT},
    "probability": {"num_format": "[=0]0;0.000E+00", **_RIGHT},
    "ratio": {"num_format": "[<1000000]#,##0.000;0.000E+00", **_RIGHT},
    "count": {"num_format": "#,##0", **_RIGHT},
    "at-least": {"num_format": '"≥ "0.00%', **_RIGHT},
    "below": {"num_format": '"< "General" FIT"', **_RIGHT},
    "input": {"font_color": "#0000FF", "bg_color": "#FFF9E5"},
    "bold": {"bold": True},
    "muted": {"font_color": "#595959"},
    "title": {"bold": True, "font_size": 18, "font_color": NAVY},
    "heading": {
        "bold": True,
        "font_size": 13,
        "font_color": NAVY,
        "bottom": 2,
        "bottom_color": NAVY,
    },
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True},
    "subheader": {"bold": True, "bg_color": "#DCE3F0", "text_wrap": True},
    "total": {"bold": True, "top": 1, "bg_color": "#DCE3F0"},
    "ruled": {"bottom": 1, "bottom_color": "#D0D0D0"},
    "section": {"bold": True, "font_color": NAVY, "bottom": 1, "bottom_color": NAVY},
    "large": {"font_size": 13},
    "notice": {"bg_color": "#EEF2F9"},
    "box": {"border": 1, "border_color": "#808080"},
    "draft": {"bold": True, "font_size": 13, "font_color": "#FFFFFF", "bg_color": RED},
    "good": {"font_color": "#1E6B2E", "bg_color": "#DFF0E0"},
    "error": {"font_color": "#9C0006", "bg_color": "#FBD9DB"},
    "warning": {"font_color": "#7A4B00", "bg_color": "#FFEBC2"},
    "aside": {"font_color": NAVY, "bg_color": "#DCE3F0"},
    "note": {"font_color": "#595959"},
}


class Styles:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._made: dict[tuple[str, str | None], Any] = {}

    def get(self, names: str, number_format: str | None = None) -> Any:
        style = self._made.get((names, number_format))
        if style is None:
            properties = {"valign": "top"} | _properties(names)
            if number_format:
                properties["num_format"] = number_format
            elif "num_format" in properties:
                properties["num_format"] = _padded(properties["num_format"])
            style = self._made[names, number_format] = self._book.add_format(properties)
        return style

    def highlight(self, names: str = "", number_format: str | None = None) -> Any:
        """For conditional formatting, which cannot align."""
        extra = {"num_format": number_format} if number_format else {}
        return self._book.add_format(_properties(names) | extra)


def _padded(number_format: str) -> str:
    """Keeps a figure clear of the next cell. LibreOffice prints an indent only now and then."""
    return ";".join(f"{section}_)" for section in number_format.split(";"))


def _properties(names: str) -> dict[str, Any]:
    return {key: value for name in names.split() for key, value in _PARTS[name].items()}
