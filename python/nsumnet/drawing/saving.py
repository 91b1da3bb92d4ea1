"""A figure as the bytes of a file."""

import io
import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["as_bytes", "as_web_svg"]


def as_bytes(figure: "Figure", kind: str, **options: Any) -> bytes:
    """`fonts.undrawable` tells of missing characters once, where matplotlib would warn of each."""
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(content, format=kind, dpi=200, **options)
    return content.getvalue()


def as_web_svg(figure: Any) -> bytes:
    """The same at every run. Text stays text, so a browser draws a name in any script. The figure is closed."""
    import matplotlib.pyplot as plt

    # Laid out here, it is drawn once and not twice.
    figure.lay_out()
    figure.set_layout_engine(None)
    with plt.rc_context({"svg.hashsalt": "nsumnet", "svg.fonttype": "none"}):
        content = as_bytes(figure, "svg", metadata={"Date": None, "Creator": None})
    plt.close(figure)
    return content
