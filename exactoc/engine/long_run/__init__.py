"""Proved bounds on the measures of a stationary distribution, and on its quantiles. See docs/stationary.md.

task       what is asked, and what is found
choosing   which proof to try
visits     the rule `stationary`, from the start or from where every run comes
averages   one long-run average for each measure, where the visits cannot be listed
copies     the model of those averages, with a copy of the chain for each
"""
