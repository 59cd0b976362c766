"""The application around ``lrsched``: its commands, log reading, marking and publishing."""
