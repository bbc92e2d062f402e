"""`spincert`, killed by SIGKILL at a chosen moment of an approval: `MOMENT serve ...`."""

import os
import signal
import sys

from flask import has_request_context, request, request_finished
from sqlalchemy import Engine, event

from compliance.cli import main


def die(*_, **__):
    if has_request_context() and request.path.endswith("/approve"):
        os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    if sys.argv.pop(1) == "before the commit":
        event.listen(Engine, "commit", die)
    else:
        request_finished.connect(die)
    main()
