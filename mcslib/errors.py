"""Errors and warnings meant for the user. Their messages name the file and the cause."""


class McsError(Exception):
    """A problem that the user can fix; shown without a traceback."""


class InputError(McsError):
    """An ntuple, or an array of points, cannot be used."""


class ConfigError(McsError):
    """A config, layout or tune file is wrong."""


class TuneError(McsError):
    """A tune could not be made, failed its checks, or cannot do what was asked."""


class McsWarning(UserWarning):
    """The work went on, but its result may not be what the user expects."""
