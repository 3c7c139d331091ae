"""The searches as pure JAX functions, and the encoding of an instance for them."""
