"""Occupancy images, PGM, PNG or JPEG. `arrays["grey"]` has the top row first, from 0 for black to 255 for white."""

import io
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from PIL import Image, ImageFile, ImageOps, JpegImagePlugin, PngImagePlugin, PpmImagePlugin
from scipy.ndimage import binary_opening

from sitewright.arrays import Array
from sitewright.errors import InputError
from sitewright.files.dataset import Dataset
from sitewright.limits import check_limit

# Robot maps paint what was never seen in this grey; anything lighter is open floor.
UNKNOWN_GREY = 205
_INK, _PAPER = 165, 222


def read_image(data: bytes, options: Mapping[str, Any]) -> Dataset:
    grey = _decoded(data)
    if not (grey > UNKNOWN_GREY).any():
        raise InputError(f"The image has no open floor, which is any grey lighter than {UNKNOWN_GREY} of 255.")
    cell_m = options.get("cell_m")
    bounds = None if cell_m is None else [0.0, 0.0, grey.shape[1] * cell_m, grey.shape[0] * cell_m]
    warnings = [] if cell_m else ["The image has no scale yet. Give 'cell_m', in metres a pixel, where it is used."]
    return Dataset("image", grey.size, {"grey": grey}, {"cell_m": cell_m}, bounds=bounds, warnings=warnings)


def _decoded(data: bytes) -> Array:
    try:
        with _opened(data) as image:
            check_limit("raster_cells", image.width * image.height)
            if image.format == "JPEG":
                return _sharpened(np.asarray(ImageOps.exif_transpose(image).convert("L")))
            return _grey(image)
    except InputError:
        raise
    except (OSError, SyntaxError, ValueError, EOFError, IndexError, struct.error) as error:
        raise InputError(f"The image is damaged or cut short: {error}.") from None


def _opened(data: bytes) -> ImageFile.ImageFile:
    """Only the header is read. The decoder is named, so that no other of Pillow's ever sees an upload."""
    if data.startswith(b"\x89PNG"):
        return PngImagePlugin.PngImageFile(io.BytesIO(data))
    if data.startswith((b"P2", b"P5")):
        return PpmImagePlugin.PpmImageFile(io.BytesIO(data))
    if data.startswith(b"\xff\xd8"):
        return JpegImagePlugin.JpegImageFile(io.BytesIO(data))
    raise InputError("A floor plan image must be PNG, JPEG or PGM. Save it as PNG.")


def _sharpened(grey: Array) -> Array:
    """JPEG leaves a halo around each line, so a light grey counts only where it fills a patch."""
    patches = binary_opening((grey > _INK) & (grey < _PAPER), np.ones((3, 3)))
    return np.where(grey <= _INK, 0, np.where(patches, UNKNOWN_GREY, 255)).astype(np.uint8)


def _grey(image: Image.Image) -> Array:
    if image.mode.startswith("I"):
        return (np.asarray(image) >> 8).astype(np.uint8)
    if not image.has_transparency_data:
        return np.asarray(image.convert("L"))
    drawn = image.convert("RGBA")
    paper = Image.new("L", image.size, 255)
    paper.paste(drawn.convert("L"), mask=drawn.getchannel("A"))
    return np.asarray(paper)
