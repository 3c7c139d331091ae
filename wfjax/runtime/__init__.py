"""Where and when the colonies run: clocks, compiled programs and their cache, devices, threads and Dask."""
