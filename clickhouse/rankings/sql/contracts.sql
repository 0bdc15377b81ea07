SELECT address, {{contract_kind}} AS kind FROM {{raw_contracts}} WHERE {{where}}
