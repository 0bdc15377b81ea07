-- A query reads an index's entries up to the watermark, and the raw rows after it. sql/index_views.sql has the views of each.
{{index_views}}
