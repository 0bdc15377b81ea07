SELECT synthetic FROM store_info
