"""For a course: handing out assignments, and marking them.

A student's notebook imports only ``checks`` and ``variants``. ``classroom`` hands out.
``marking`` matches the ``returned`` files to the class by their ``senders``, and has the ``runner``
try each against the ``scheme``. ``feedback`` writes the results, with the ``written`` marks and
the platform's ``gradebook``.
"""
