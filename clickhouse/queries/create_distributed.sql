CREATE OR REPLACE TABLE all_{{table}} AS {{table}}
ENGINE = Distributed({cluster:String}, currentDatabase(), '{{table}}')
