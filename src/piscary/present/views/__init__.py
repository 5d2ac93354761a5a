"""How each kind of result is shown: its ``text``, ``document`` and ``sheets``."""
