DESCRIBE {view:Identifier}
