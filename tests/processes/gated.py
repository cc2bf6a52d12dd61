"""The service, but that an upload of `hold FILE` makes the file and then never ends."""

import threading
from pathlib import Path

from degreedesk.cli.main import main
from degreedesk.service import features
from degreedesk.service.stations import uploads


def upload(session, station_id, files, options, real=uploads.upload):
    if files[0].data.startswith(b"hold "):
        Path(files[0].data.removeprefix(b"hold ").decode()).touch()
        threading.Event().wait()
    return real(session, station_id, files, options)


if __name__ == "__main__":
    uploads.upload = upload
    features.WARM_UPS.clear()
    main()
