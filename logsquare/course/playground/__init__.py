"""A static site on which this package runs in the browser, on Pyodide.

`site.py` builds it from `page/`, `npm.py`'s packages and `starters.py`. In the browser's worker,
`requests.py` answers the page.
"""
