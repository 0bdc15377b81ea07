-- No insert can raise a minimum or lower a maximum, so months that still differ are deleted and made again.
ALTER TABLE {{table}} DELETE WHERE month IN {months:Array(Date)} SETTINGS mutations_sync = 1
