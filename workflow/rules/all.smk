# Every stage, in order. A study includes only this file, so an upgrade can add a stage.


include: "study.smk"
include: "published.smk"
include: "registers.smk"
include: "evidence.smk"
include: "derive.smk"
include: "analyse.smk"
include: "uncertainty.smk"
include: "store.smk"
include: "run.smk"
