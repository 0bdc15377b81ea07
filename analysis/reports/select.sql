SELECT {{columns}} FROM {view:Identifier} LIMIT {limit:UInt64}
