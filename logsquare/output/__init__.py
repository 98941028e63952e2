"""How results leave: as words (`text.py`), as tables in Jupyter (`notebook.py`), and as files
that are never half written (`files.py`). Any package may use these, and they use none.
"""
