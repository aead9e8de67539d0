"""The one exception that reaches users."""


class ExaminerError(Exception):
    """Nothing could be done. The message gives the place, the value and the remedy."""
