"""The entry point for gunicorn and other WSGI servers: `compliance.wsgi:app`."""

from compliance.app import create_app
from compliance.lab import sign_in
from compliance.lab.service import Lab
from compliance.lab.settings import Settings
from compliance.serving.envelope import configure_logging

configure_logging()
_lab = Lab.open(Settings.load())
_lab.keys.signing()
if _token := sign_in.new_setup_token(_lab):
    print(f"Create the first admin at this one-time path: /setup/{_token}", flush=True)
_lab.close()  # Connections must not cross a fork; each worker opens its own as it needs them.
app = create_app(_lab)
