import logsquare

size = 4
while logsquare.forecast(*logsquare.generate("matching", size)).reads <= 2e6 * 3.15e7:
    size += 2
