"""Answers that are sent while they are made, from a generator that holds a database connection."""

import asyncio
from collections.abc import AsyncIterator, Generator

from anyio import CancelScope, CapacityLimiter, to_thread
from starlette.responses import StreamingResponse
from starlette.types import Message, Receive, Scope, Send

# A client that takes nothing for this long is dropped, or a few of them could hold all the connections.
_PATIENCE_S = 60.0


class Streamed(StreamingResponse):
    """Make it in the route: it takes the first chunk at once, so that an early error is still answered as a problem.

    After a later error the answer breaks off without its last chunk, which every HTTP client reports.
    """

    def __init__(self, chunks: Generator[bytes, None, None], media_type: str) -> None:
        self._chunks = chunks
        super().__init__(self._in_a_thread(next(chunks)), media_type=media_type)

    async def _in_a_thread(self, first: bytes) -> AsyncIterator[bytes]:
        # Not one of the routes' threads, which may all be waiting for a connection.
        own_thread = CapacityLimiter(1)
        chunk: bytes | None = first
        while chunk is not None:
            yield chunk
            chunk = await to_thread.run_sync(next, self._chunks, None, limiter=own_thread)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            async with asyncio.timeout(_PATIENCE_S):
                await send(message)

        try:
            await super().__call__(scope, receive, send_in_time)
        finally:
            with CancelScope(shield=True):
                await to_thread.run_sync(self._chunks.close, limiter=CapacityLimiter(1))
