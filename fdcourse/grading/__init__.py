"""A class: sheets released to a roster, and the submissions marked with nbgrader.

`release` writes the sheets and a record of their keys. `grade` finds each student's notebook
(`submissions`), runs it within limits (`watchdog`, `marking`), judges the answers outside its
kernel (`bridge`, `json_values`), and enters the marks in nbgrader's gradebook (`gradebook`,
`reports`).
"""
