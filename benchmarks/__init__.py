"""Speed and size targets, as ratios within one run. `python -m benchmarks --help` lists them."""
