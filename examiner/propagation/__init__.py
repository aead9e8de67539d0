"""The path model that examinations are given, and the tables of `loss` and `aggregate`."""
