SELECT DISTINCT address FROM {{raw_scams}} FINAL PREWHERE {{where}} WHERE NOT removed
