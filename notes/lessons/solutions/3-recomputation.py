import logsquare

size = 4
while logsquare.forecast(*logsquare.generate("matching", size)).reads <= 1e8 * 3600:
    size += 2
