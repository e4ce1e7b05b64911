"""The Python side of the book's pages. It runs in a web worker, under Pyodide.

`fdcourse/book/static/live/` holds the JavaScript that calls it, and docs/in-the-page.md the design.
"""
