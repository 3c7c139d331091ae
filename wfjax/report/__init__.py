"""Pictures, and HTML pages that need no network."""
