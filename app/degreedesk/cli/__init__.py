"""What the `degreedesk` command does: migrate, start a server or a worker, install the demo, quote from a file."""
