import logsquare

size = 4
while logsquare.forecast(*logsquare.generate("matching", size)).reads <= 1e8 * 3.15e7:
    size += 2
