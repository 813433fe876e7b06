from exactoc.formats.families import *  # noqa: F403
