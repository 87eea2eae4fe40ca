"""The HTML report: one file that works offline and prints on A4.

A method's page is one module. It builds sections from `parts` and `charts`, and hands them to `frame.render`.
`comparison` is a short example. A line in api/page.py gives it to `-o FILE.html` and to `gridrel.page`.
"""
