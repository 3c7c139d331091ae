"""All of the core that the server, the clients and the command may use, beside `wfjax.v1`. None of it is public."""
