SELECT {{columns}}
FROM raw_rejects FINAL
WHERE NOT resolved
    AND {dataset:String} IN ('', dataset)
    AND {kind:String} IN ('', kind)
    AND position(source, {source:String}) > 0
    AND positionCaseInsensitiveUTF8(reason, {reason:String}) > 0
