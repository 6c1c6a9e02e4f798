"""Decides who may ask, and what a browser may do with the answer. Every request passes through here first.

There is no cookie, so a browser never adds the token by itself, and no other site or local port can borrow it.
"""

from __future__ import annotations

import secrets
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from inforce.diagnostics import InforceError
from inforce.server.refusals import Refused, findings_json, refused, status_of

# A rule file has at most half as much. Files are sent by another route, with a limit of its own.
MAX_JSON_BYTES = 4_000_000
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types report"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str, origins: Collection[str]) -> None:
        self._app, self._token, self._origins = app, token, origins
        self._hosts = {urlsplit(origin).netloc for origin in origins}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        try:
            self._admit(scope)
            receive = receive if _is_upload(scope) else await _buffered(receive)
        except Refused as error:
            answer = (
                problem(error) if scope["path"].startswith("/api/") else PlainTextResponse(str(error), error.status)
            )
            return await answer(scope, receive, send_guarded)
        return await self._app(scope, receive, send_guarded)

    def _admit(self, scope: Scope) -> None:
        headers, hint = Headers(scope=scope), "Behind a proxy, name its address with --origin."
        if headers.get("host", "").lower() not in self._hosts:
            raise refused(403, "usage", "this server does not answer to that host name", hint)
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and scope["path"] != "/"
        if is_foreign or any(own not in self._origins for own in headers.getlist("origin")):
            raise refused(403, "usage", "this server does not answer a page from another origin", hint)
        if not secrets.compare_digest(_offered_token(scope, headers).encode(), self._token.encode()):
            hint = "Open the link that inforce serve printed. A program sends: Authorization: Bearer TOKEN"
            raise refused(401, "usage", "the token is missing or wrong", hint)


def problem(error: InforceError) -> Response:
    status = status_of(error)
    headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "2"}}.get(status)
    return JSONResponse({"diagnostics": findings_json(error.diagnostics)}, status, headers)


def _offered_token(scope: Scope, headers: Headers) -> str:
    """A browser cannot add a header when it opens the page or loads its files, so those have it in their address."""
    if scope["path"] == "/":
        return QueryParams(scope["query_string"]).get("token", "")
    if scope["path"].startswith("/static/"):
        return str(scope["path"].split("/")[2])
    scheme, _, token = headers.get("authorization", "").partition(" ")
    return token if scheme.lower() == "bearer" else ""


def _is_upload(scope: Scope) -> bool:
    return bool(scope["method"] == "PUT" and scope["path"].startswith("/api/v1/uploads/"))


async def _buffered(receive: Receive) -> Receive:
    """Reads the whole body now, since one that is sent in chunks declares no length."""
    messages, size = list[Message](), 0
    while not messages or messages[-1].get("more_body"):
        messages.append(await receive())
        if (size := size + len(messages[-1].get("body", b""))) > MAX_JSON_BYTES:
            raise refused(
                413, "limit", f"a request may have {MAX_JSON_BYTES:,} bytes at most", "Send data as an upload."
            )

    async def replay() -> Message:
        return messages.pop(0) if messages else await receive()

    return replay
