SELECT {{columns}}
FROM raw_rejects FINAL
WHERE NOT resolved
    AND ({dataset:String} = '' OR dataset = {dataset:String})
    AND ({kind:String} = '' OR kind = {kind:String})
    AND position(source, {source:String}) > 0
    AND positionCaseInsensitiveUTF8(reason, {reason:String}) > 0
