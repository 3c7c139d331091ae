"""Problems and plans as tables. Nothing here knows a file type."""
