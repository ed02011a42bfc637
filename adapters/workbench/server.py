"""The workbench's web server. It listens on this computer alone, and answers only its own pages."""

import re
import secrets
import socket
from collections.abc import Callable
from functools import cache
from typing import Any

from flask import Flask, Response, abort, request
from jinja2 import ChoiceLoader, PackageLoader
from markupsafe import Markup
from plotly.offline import get_plotlyjs
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from wfdb_symbolic.errors import InputError, explained

from .. import report
from ..plots.style import LABEL_COLOURS
from ..report.review import SHARED_SCRIPTS, scripts
from ..report.templates import PAGES
from .desk import Desk
from .listed import QUESTIONS, Listed
from .messages import asked_corrections, asked_options, asked_period, asked_seconds, asked_text, body
from .numbers import of_stretch
from .opened import OpenRecord

_LOOPBACK = "127.0.0.1"
MAX_UPLOAD_BYTES, _MAX_MESSAGE_BYTES = 2**30, 2**16
_QUICK_S = 2.0  # a record that opens in this time gets no page of waiting
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline'; connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_SHORTCUTS = {"normal": "n", "ventricular": "v", "supraventricular": "s", "ectopic": "e", "artefact": "r"}
_SHORTCUTS |= {"fibrillation": "f", "paced": "p", "other": "o", "excluded": "x"}
_PAGES = PAGES.overlay(loader=ChoiceLoader([PackageLoader(__package__, ""), PackageLoader(report.__name__, "")]))


class _Quiet(WSGIRequestHandler):
    """The usual log would print the token with each request."""

    def log(self, *arguments: Any) -> None:
        pass


def local_server(desk: Desk, port: int) -> tuple[BaseWSGIServer, str]:
    """The server, which listens already, and its address."""
    try:
        listening = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(f"the port {port} cannot be used: {error.strerror}; give another port, or none.") from None
    with listening:
        app, token, port = Flask(__name__, static_folder=None), secrets.token_urlsafe(24), listening.getsockname()[1]
        _guard(app, token, port)
        _list_routes(app, desk)
        _record_routes(app, desk)
        server = make_server(_LOOPBACK, port, app, threaded=True, request_handler=_Quiet, fd=listening.fileno())
    return server, f"http://{_LOOPBACK}:{port}/?token={token}"


def _guard(app: Flask, token: str, port: int) -> None:
    hosts = {f"{name}:{port}" for name in (_LOOPBACK, "localhost")}

    @app.before_request
    def refuse_others() -> None:
        """Another site's page can send requests to this computer. It cannot know the token, or claim our origin."""
        host, given = request.headers.get("Host"), request.args.get("token", "")
        is_ours = host in hosts and request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        if not is_ours or not secrets.compare_digest(given.encode(), token.encode()):
            abort(403, "Open the whole address that the workbench printed when it started.")
        request.max_content_length = MAX_UPLOAD_BYTES if request.path == "/upload" else _MAX_MESSAGE_BYTES

    @app.after_request
    def with_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(Exception)
    def as_text(error: Exception) -> Response:
        if isinstance(error, RequestEntityTooLarge):
            why = f"You can drop up to {MAX_UPLOAD_BYTES // 2**20} MiB at once. For more, type the path of the folder."
            return Response(why, 413, mimetype="text/plain")
        if isinstance(error, HTTPException):
            return Response(error.description, error.code, mimetype="text/plain")
        return Response(
            _sentence(explained(error)), 400 if isinstance(error, InputError) else 500, mimetype="text/plain"
        )


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:] if re.match(r"(th\w+|another|ask|give|no) ", text) else text


def _page(template: str, script: Markup = Markup(), **values: Any) -> bytes:  # noqa: B008
    own = scripts(__package__, "asking.js")
    page = _PAGES.get_template(template).render(script=own + script, token=request.args["token"], **values)
    return page.encode("utf-8", "replace")


@cache
def _plotly() -> Markup:
    return Markup(get_plotlyjs())


def _listed(desk: Desk, name: str) -> Listed:
    return desk.records.get(name) or abort(404, "That record is not open here. Go back to the list of records.")


def _list_routes(app: Flask, desk: Desk) -> None:
    def listing() -> dict[str, Any]:
        done, starts = set(desk.folder.settings["done"]), desk.folder.settings["starts"]
        rows: list[dict[str, Any]] = [
            own.key | {"id": own.id, "done": own.id in done, "ownStart": starts.get(own.id), "survey": own.survey}
            for own in desk.records.values()
        ]
        rows.sort(key=lambda row: (row["done"], -(row["survey"] or {"need": -1})["need"]))
        has_report = (desk.folder.results / "report.html").is_file()
        state = {"records": rows, "notes": desk.notes, "options": desk.options, "command": desk.command()}
        return state | {"study": desk.study and desk.study.progress(), "hasReport": has_report}

    def changing(change: Callable[[], object]) -> dict[str, Any]:
        with desk.lock:
            change()
            return listing()

    def keep_uploads() -> None:
        for file in request.files.getlist("files"):
            desk.folder.keep_upload(file.filename or "", file.stream)
        desk.arrange([str(desk.folder.uploads)])

    def mark(listed: Listed) -> None:
        if "start" in body():
            desk.set_start(listed, asked_text("start"))
        if "done" in body():
            desk.set_done(listed, body()["done"] is True)

    def report_page() -> Response:
        path = desk.folder.results / "report.html"
        return Response(path.read_bytes()) if path.is_file() else abort(404, "There is no report yet. Run the study.")

    page = scripts(__package__, "records.js")
    for method, path, view in (
        ("GET", "/", lambda: _page("records.html", page, folder=desk.folder.path, questions=QUESTIONS)),
        ("GET", "/records", lambda: changing(lambda: None)),
        ("GET", "/report", report_page),
        ("POST", "/sources", lambda: changing(lambda: desk.arrange([asked_text("source")]))),
        ("POST", "/upload", lambda: changing(keep_uploads)),
        ("POST", "/options", lambda: changing(lambda: desk.arrange(changed_options=asked_options()))),
        ("POST", "/study", lambda: changing(desk.run_study)),
        ("POST", "/record/<name>/mark", lambda name: changing(lambda: mark(_listed(desk, name)))),
    ):
        app.add_url_rule(path, path, view, methods=[method])


def _record_routes(app: Flask, desk: Desk) -> None:
    def opened(name: str) -> tuple[Listed, OpenRecord]:
        with desk.lock:
            task = desk.open(listed := _listed(desk, name))
        task.is_over(wait_s=600)
        if task.result is None:
            raise InputError(task.error or "the record is still being read.")
        return listed, task.result

    @app.get("/record/<name>")
    def record_page(name: str) -> bytes:
        with desk.lock:
            task = desk.open(listed := _listed(desk, name))
        if not task.is_over(_QUICK_S) or task.result is None:
            if task.error:  # the next try reads it again
                desk.opening.pop(name, None)
            return _page("waiting.html", name=listed.key["record"], progress=task.progress())
        try:
            with desk.lock:
                state = desk.state(listed, record := task.result)
        except InputError as error:
            return _page("waiting.html", name=listed.key["record"], progress={"error": str(error)})
        own = scripts(report.__name__, *SHARED_SCRIPTS) + scripts(
            __package__, "mending.js", "panels.js", "templates.js"
        )
        data = state | {"id": name, "templates": record.templates()}
        values = {"key": listed.key, "record": record, "choices": LABEL_COLOURS, "shortcuts": _SHORTCUTS}
        return _page("record.html", own, data=data, plotly=_plotly(), **values)

    @app.get("/record/<name>/ecg")
    def ecg(name: str) -> dict[str, Any]:
        return {"strip": opened(name)[1].strip(*asked_seconds())}

    @app.get("/record/<name>/stretch")
    def stretch(name: str) -> dict[str, Any]:
        record = opened(name)[1]
        with desk.lock:
            return of_stretch(record.beats(record.versions[-1]), *asked_seconds(), desk.plan)

    @app.route("/record/<name>/state", methods=["GET", "POST"])
    def state(name: str) -> dict[str, Any]:
        """A POST makes one change first."""
        (listed, record), asked = opened(name), body() if request.method == "POST" else {}
        with desk.lock:
            periods = desk.rows_of(desk.folder.periods, listed)
            if "corrections" in asked:
                desk.change(listed, record, asked_corrections())
            elif "back" in asked:
                desk.go_back(listed, record, asked_text("version"), asked["back"])
            elif "period" in asked:
                desk.set_periods(listed, record, [*periods, asked_period()])
            elif "dropPeriod" in asked:
                desk.set_periods(listed, record, [own for own in periods if own.name != asked["dropPeriod"]])
            return desk.state(listed, record)
