"""A picture file, made fit to keep in a job."""

from io import BytesIO
from pathlib import Path

from PIL import Image, ImageOps

from commissioning import files
from commissioning.errors import CommissioningError
from commissioning.i18n import _

_MOST_PIXELS = 50_000_000


def read_picture(path: Path) -> bytes:
    """As a PNG no larger than a page needs."""
    data = files.read_bytes(path, 30)
    try:
        with Image.open(BytesIO(data), formats=("PNG", "JPEG", "BMP", "GIF", "WEBP")) as image:
            if image.width * image.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            picture = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise CommissioningError(
            _("{path} is not a picture of a usual size. Choose a PNG or JPEG file.", path=path)
        ) from error
    picture.thumbnail((900, 450))
    output = BytesIO()
    picture.save(output, "PNG")
    return output.getvalue()
