"""For a course: handing out assignments, and marking them.

A student's notebook imports only ``checks`` and ``variants``. ``classroom`` hands out.
``marking`` matches the ``returned`` files to the class, has the ``runner`` try each against the
``scheme``, and leaves the rest to ``feedback``.
"""
