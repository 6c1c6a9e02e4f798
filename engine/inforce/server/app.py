"""Puts the routes together behind the guard, and serves them on the loopback address."""

from __future__ import annotations

import asyncio
import json
import os
import socket
from collections import Counter
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from importlib.metadata import version
from typing import Any

import uvicorn
from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException

from inforce.diagnostics import Diagnostic, InforceError, UsageError, misuse, refusal
from inforce.server.guard import Guard, problem
from inforce.server.models import Problem
from inforce.server.refusals import refused
from inforce.server.routes import amounts, drafts, jobs, page, rules, runs, uploads
from inforce.server.service import Service
from inforce.server.workers import Failed

API, LOOPBACK = "/api/v1", "127.0.0.1"
_ABOUT = "Amounts are exact text, and a refusal is a list of diagnostics. Long work is a job: poll it at /jobs/{id}."


def create_app(service: Service) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        # The first question should not wait for the engine to be imported.
        warming = asyncio.gather(service.answer("rules.warm_up"), return_exceptions=True)
        yield
        warming.cancel()
        await service.jobs.close()
        await service.workers.close()

    # The usual viewers of OpenAPI load their code from other sites, so there are none.
    app = FastAPI(
        title="inforce",
        version=version("inforce"),
        description=_ABOUT,
        openapi_url=f"{API}/openapi.json",
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lifespan,
        exception_handlers=dict.fromkeys((InforceError, Failed, RequestValidationError, HTTPException), _refusal),
    )
    app.state.service = service
    # The guard checks the token. This only puts it in the description.
    bearer = Depends(HTTPBearer(auto_error=False, description="The token in the link that `inforce serve` prints."))
    api = APIRouter(
        prefix=API,
        dependencies=[bearer, Depends(_each_field_once)],
        responses={"4XX": {"model": Problem, "description": "Refused"}},
    )
    for module in (rules, amounts, runs, drafts, uploads, jobs):
        api.include_router(module.router, tags=[module.__name__.rpartition(".")[2]])
    app.include_router(api)
    app.include_router(page.router, include_in_schema=False)
    return app


def serve(service: Service, port: int, origins: Sequence[str], announce: Callable[[str], None]) -> None:
    """`announce` is given the link once the port is open."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        message = f"port {port} cannot be used: {os.strerror(error.errno or 0)}"
        raise refusal("usage", message, hint="Choose another with --port, or any free one with --port 0.") from None
    with listener:
        # Otherwise each small answer waits 40 ms for the one before it to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        own = [f"http://{host}:{port}".removesuffix(":80") for host in (LOOPBACK, "localhost")]
        guarded = Guard(create_app(service), service.token, [*own, *origins])
        # A log of requests would hold the token.
        config = uvicorn.Config(
            guarded,
            log_level="warning",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            loop="asyncio",
            timeout_graceful_shutdown=2,
        )
        announce(f"{own[0]}/?token={service.token}")
        uvicorn.Server(config).run([listener])


async def _each_field_once(request: Request) -> None:
    """JSON would keep the last of two periods, or of two values for a parameter, and say nothing."""

    def require_distinct(pairs: list[tuple[str, Any]]) -> None:
        for name, count in Counter(name for name, _ in pairs).items():
            if count > 1:
                raise misuse(f"{name}: this field is given {count} times", "Keep one.")

    # A route that takes no JSON, as for an uploaded file, reads its body itself.
    if request.scope["route"].body_field:
        # A body that is not JSON is refused by the route.
        with suppress(ValueError):
            json.loads(await request.body(), object_pairs_hook=require_distinct)


async def _refusal(_: Request, error: Any) -> Response:
    if isinstance(error, Failed):
        return JSONResponse({"diagnostics": error.diagnostics}, error.status)
    if isinstance(error, RequestValidationError):
        error = UsageError(*map(_unreadable, error.errors()))
    elif isinstance(error, HTTPException):
        error = refused(error.status_code, "usage", str(error.detail).lower(), f"See {API}/openapi.json.")
    return problem(error)


def _unreadable(fault: Any) -> Diagnostic:
    field = ".".join(map(str, fault["loc"][1:])) if fault["type"] != "json_invalid" else ""
    hint = 'Write numbers in quotes, as "0.08", so that they stay exact.' if fault["type"] == "string_type" else ""
    return Diagnostic("usage", f"{field or 'the body'}: {fault['msg']}", hint=hint or f"See {API}/openapi.json.")
