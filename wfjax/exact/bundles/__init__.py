"""Small problems as a choice of one bundle of whole jobs for each worker."""
