"""Figures made small enough for the page. The files keep their full resolution."""

import base64
import io
from collections import Counter
from pathlib import Path
from typing import Any

from PIL import Image

_BYTES = 3_000_000  # of the sweeps' figures, as the page holds them
_DPI, _MOST_PIXELS, _COLOURS = 150, 1400, 96
_WIDE_INCHES = 5.0

Embedded = dict[str, Any]


def _on_white(image: Image.Image) -> Image.Image:
    """The image without transparency. A style that makes a figure transparent makes its corner so."""
    if image.mode == "RGBA" and image.getchannel("A").getpixel((0, 0)) != 255:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    return image.convert("RGB")


def _resolution(image: Image.Image) -> float:
    return image.info.get("dpi", (_DPI,))[0]


def small_copy(path: Path) -> bytes:
    """A PNG with a lower resolution and a palette of few colours."""
    with Image.open(path) as full:
        factor = max(round(_resolution(full) / _DPI), -(-full.width // _MOST_PIXELS), 1)
        small = _on_white(full).reduce(factor)
    # An octree keeps thin lines' colours, and its averaged white is made white again.
    indexed = small.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    indexed.putpalette([255 if level > 250 else level for level in indexed.getpalette() or []])
    indexed.save(buffer := io.BytesIO(), format="png")
    return buffer.getvalue()


def embedded(path: Path, caption: str) -> Embedded:
    """What the page's template needs to show a figure."""
    with Image.open(path) as full:
        wide = full.width / _resolution(full) > _WIDE_INCHES
    return {"data": base64.b64encode(small_copy(path)).decode(), "caption": caption, "wide": wide}


def within_budget(index: list[dict[str, Any]], folder: Path) -> dict[str, list[Embedded]]:
    """Each sweep's figures. They are taken in turns, so that a late sweep keeps its first ones."""
    galleries: dict[str, list[Embedded]] = {entry["sweep"]: [] for entry in index}
    seen: Counter[str] = Counter()
    turns = []
    for entry in index:
        turns.append(seen[entry["sweep"]])
        seen[entry["sweep"]] += 1
    left = _BYTES
    for _, entry in sorted(zip(turns, index, strict=True), key=lambda pair: pair[0]):
        picture = embedded(folder / entry["file"], entry["caption"])
        if (left := left - len(picture["data"])) < 0:
            break
        galleries[entry["sweep"]].append(picture | {"main": entry["main"]})
    return {sweep: pictures for sweep, pictures in galleries.items() if pictures}
