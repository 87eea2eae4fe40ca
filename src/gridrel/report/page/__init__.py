"""The HTML report: one file that works offline and prints on A4.

A method's page is one module. It builds sections from `parts` and `charts`, and hands them to `frame.render`.
`comparison` is a short example.
"""
