"""An answer that is kept back, to be sent later."""

from starlette.types import Message, Receive, Scope, Send


class HeldAnswer:
    def __init__(self) -> None:
        self.messages: list[Message] = []

    async def hold(self, message: Message) -> None:
        self.messages.append(message)

    def is_success(self) -> bool:
        return bool(self.messages) and self.messages[0]["status"] < 300

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        for message in self.messages:
            await send(message)
