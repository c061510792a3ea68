"""What the Share dialog asks for."""

from fracdash.core.errors import InputError
from fracdash.io import links
from fracdash.io.plain import Json


def offer(state: Json, with_uploads: bool) -> Json:
    """The link to the page's `state`, or why there can be none, and whether uploads are in play."""
    link = links.from_dict(state)
    found = {"hasUploads": link.carries_uploads}
    try:
        return found | {"fragment": links.encode(link if with_uploads else link.without_uploads())}
    except InputError as error:
        return found | {"tooLarge": str(error)}
