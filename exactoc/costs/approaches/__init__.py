"""Values that a side comes close to, but that the moves of a fit do not attain. See docs/costs.md.

cited      the lemma that a climb leads up to;  climbs: infinite values;  walks: finite ones
mixtures   the best way up and way down;  barriers and wells play them
trips      infinite averages of ever higher round trips;  ceilings: finite ones
"""
