-- The same as a Distributed table, for servers that have no cluster definition.
CREATE OR REPLACE TABLE all_{{table}}
AS {{function}}({addresses:String}, {database:String}, '{{table}}', {user:String}, {password:String})
