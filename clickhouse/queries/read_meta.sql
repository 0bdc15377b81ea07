SELECT key, value FROM log_meta FINAL
