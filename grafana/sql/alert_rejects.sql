SELECT count() AS rejects FROM rejects WHERE $__timeFilter(rejected_at)
