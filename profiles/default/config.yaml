# Snakemake loads this by itself.
rerun-incomplete: true  # after a killed run, just run again
nolock: true            # regcea holds its own lock, which a killed run does not leave behind
scheduler: greedy       # the default solver spends seconds on a choice that does not matter here
rerun-triggers: [mtime, params, input]  # not `code`, which goes by dates: the code's hash is in params
