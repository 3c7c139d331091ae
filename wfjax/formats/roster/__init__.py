"""A plan with dates as a roster: its views, its sheets, its calendar files, and the way back from an edited grid."""
