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


def embedded(path: Path, caption: str) -> Embedded:
    with Image.open(path) as full:
        dpi = full.info.get("dpi", (_DPI,))[0]
        wide = full.width / dpi > _WIDE_INCHES
        factor = max(round(dpi / _DPI), -(-full.width // _MOST_PIXELS), 1)
        small = full.convert("RGBA").reduce(factor)
    # An octree keeps thin lines' colours, and its averaged white is made white again.
    flat = Image.alpha_composite(Image.new("RGBA", small.size, "white"), small).convert("RGB")
    indexed = flat.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    indexed.putpalette([255 if level > 250 else level for level in indexed.getpalette() or []])
    indexed.save(buffer := io.BytesIO(), format="png")
    return {"data": base64.b64encode(buffer.getvalue()).decode(), "caption": caption, "wide": wide}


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
