"""The host's side of a solve: chunks, clocks, cancellation, and placing runs on devices and clusters."""
