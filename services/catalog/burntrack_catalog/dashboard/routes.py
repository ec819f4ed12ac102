"""The pages. They need no key, for they hold no data."""

import base64
import hashlib
from http import HTTPStatus

from fastapi import APIRouter, HTTPException, Request, Response

from burntrack_catalog.dashboard.assets import find_asset

router = APIRouter(include_in_schema=False)

# Plotly adds an empty <style> and fills it through the object model, which a policy does not restrict.
_EMPTY_STYLE = f"'sha256-{base64.b64encode(hashlib.sha256(b'').digest()).decode()}'"
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    f"style-src 'self' {_EMPTY_STYLE}",
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Referrer-Policy": "no-referrer",
    "Vary": "Accept-Encoding",
}
_METHODS = ["GET", "HEAD"]


@router.api_route("/", methods=_METHODS)
def dashboard(request: Request) -> Response:
    return static_file("index.html", request)


@router.api_route("/docs", methods=_METHODS)
def reference(request: Request) -> Response:
    return static_file("docs.html", request)


@router.api_route("/static/{name:path}", methods=_METHODS)
def static_file(name: str, request: Request) -> Response:
    asset = find_asset(name)
    if asset is None:
        raise HTTPException(HTTPStatus.NOT_FOUND, "the dashboard has no such file")
    headers = _HEADERS | {"ETag": asset.etag}
    if asset.etag in request.headers.get("if-none-match", ""):
        return Response(status_code=HTTPStatus.NOT_MODIFIED, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(asset.gzipped, headers=headers | {"Content-Encoding": "gzip"}, media_type=asset.media_type)
    return Response(asset.plain, headers=headers, media_type=asset.media_type)
