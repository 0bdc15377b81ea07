import type { ClickHouseSettings } from '@clickhouse/client';

/** The limits that a profile can make cut a result short in silence. */
const LIMITS = ['read', 'result', 'timeout', 'group_by', 'sort', 'distinct', 'set', 'join', 'transfer'];

/** Sent with every query, so that no server's defaults or profile can change what weir's SQL means. */
export const SEMANTICS: ClickHouseSettings = {
  // Before ClickHouse 25.11, a query that failed late ended as a success, with its error as one more row.
  http_write_exception_in_output_format: 0,
  output_format_json_quote_64bit_integers: 1,
  ...Object.fromEntries(LIMITS.map((limit) => [`${limit}_overflow_mode`, 'throw'])),
  skip_unavailable_shards: 0,
  materialized_views_ignore_errors: 0,
  use_query_cache: 0,
  enable_analyzer: 1,
  join_use_nulls: 0,
  join_default_strictness: 'ALL',
  prefer_column_name_to_alias: 0,
  transform_null_in: 0,
  cast_keep_nullable: 0,
  data_type_default_nullable: 0,
  aggregate_functions_null_for_empty: 0,
  empty_result_for_aggregation_by_empty_set: 0,
  final: 0,
  limit: '0',
};
