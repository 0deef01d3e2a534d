"""Tables as people save them, in; CSV and workbooks, out. Nothing here knows a calculation."""
