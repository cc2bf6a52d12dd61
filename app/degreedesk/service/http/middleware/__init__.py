"""What every request passes through. All of it is plain ASGI, which costs microseconds."""
