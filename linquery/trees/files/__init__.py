"""Tree files, as docs/tree-format.md defines them.

writing     a tree as text
streaming   the same for one run, while it goes on
versions    a file of an earlier version as one of today's
reading     today's version as a tree, with a table of the keys of each kind of object
ends        the leaves and closed branches in it
forms       its forms and definitions
fields      its plain JSON values
sizes       limits on what a short file may stand for

A new version adds its keys to the writer and to those tables, and a step to `versions`. The steps
of an integer certificate are coded in `linquery.certificates`.
"""
