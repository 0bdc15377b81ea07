SELECT count() AS stored FROM raw_{{dataset}} WHERE batch = {batch:UInt64}
