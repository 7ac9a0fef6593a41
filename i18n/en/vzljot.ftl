event-clock-set = { $event }; the new time is { $time }
device-undone = The device did not keep what was written, and its old value is back. Change the setting on the device itself.
device-torn = The write went through in part, and the old bytes could not be put back. This setting and the next one in memory may be damaged: read the settings, and correct them on the device itself.
