"""Lets in only the app's own page in a browser on this computer, and only to what it needs."""

import base64
import hashlib
import re
from collections.abc import Iterable

from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_STEP = r"/\w[\w.\-]*"
_PATHS = re.compile(
    rf"/|/websocket/|/(?:lib|static)(?:{_STEP})+\.(?:js|css|svg)|/session/\w+/dynamic_route/\w+"
)
_POLICY = (
    "default-src 'self'; script-src 'self' {scripts}; style-src 'self' 'unsafe-inline'; img-src "
    "'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)


def _headers(page: str) -> list[tuple[bytes, bytes]]:
    """Tell the browser to load nothing from elsewhere, and to run no script but the page's own."""
    inline = re.findall(r"<script>(.*?)</script>", page, re.DOTALL)
    digests = (base64.b64encode(hashlib.sha256(each.encode()).digest()).decode() for each in inline)
    policy = _POLICY.format(scripts=" ".join(f"'sha256-{each}'" for each in digests))
    return [
        (b"content-security-policy", policy.encode()),
        (b"x-content-type-options", b"nosniff"),
        (b"cross-origin-resource-policy", b"same-origin"),
    ]


class Guard:
    """Binding to the loopback address is not enough: any web page can send requests to it."""

    def __init__(self, app: ASGIApp, port: int, page: str) -> None:
        self._app, self._headers = app, _headers(page)
        suffix = "" if port == 80 else f":{port}"
        self._hosts = {f"{name}{suffix}" for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *self._headers]
            await send(message)

        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif not (status := self._refusal(scope)):
            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await PlainTextResponse("Piscary does not serve this.", status)(scope, receive, send)

    def _refusal(self, scope: Scope) -> int | None:
        host, origin = (_header(scope["headers"], name) for name in (b"host", b"origin"))
        needs_origin = origin or scope["type"] == "websocket"
        if host not in self._hosts or (needs_origin and origin != f"http://{host}"):
            return 403
        if scope.get("method", "GET") != "GET" or not _PATHS.fullmatch(scope["path"]):
            return 404
        return None


def _header(headers: Iterable[tuple[bytes, bytes]], name: bytes) -> str:
    return next((value.decode("latin-1").lower() for key, value in headers if key == name), "")
