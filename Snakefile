# From register extracts and published tables to cost-effectiveness results: `snakemake --cores 8`.
#
# Choices are in config.yaml. The rules come from the regcea package, so a study needs no copy of them.

from regcea.shipped import RULES


include: RULES / "all.smk"


# Every job's record is asked for, since Snakemake forgets a failed job whose dependants look finished.
rule all:
    default_target: True
    input:
        RECORDS,
