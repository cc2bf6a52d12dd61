"""Headers that hold a list, which a client may also spread over several lines."""

from starlette.datastructures import Headers


def weights(headers: Headers, name: str) -> dict[str, float]:
    """Each item in lower case, without its parameters, and its `q`: 1 unless stated, and 0 if it is refused."""
    found = {}
    for item in ",".join(headers.getlist(name)).lower().split(","):
        value, *parameters = (part.strip() for part in item.split(";"))
        stated = [parameter.removeprefix("q=") for parameter in parameters if parameter.startswith("q=")]
        try:
            found[value] = float(stated[0]) if stated else 1.0
        except ValueError:
            found[value] = 0.0
    return found
