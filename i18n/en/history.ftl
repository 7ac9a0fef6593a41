history-title = History of writes
history-operator = Operator
history-what = Parameter or command
history-old = Old
history-new = New
history-outcome = Outcome
history-command = Command «{ $name }»
history-raw = Raw request
history-none = No entries.
outcome-done = done
outcome-refused = refused (code { $code })
outcome-not-done = not done
outcome-unknown = unknown
backup-before-write = before a write
backup-before-others = before someone else's change
backup-unknown = There is no snapshot «{ $number }». history --snapshots lists them.
foreign-change = Since { $since }, someone else has changed { $count } { $count ->
        [one] setting
       *[other] settings
    } in the device.
foreign-maybe-ours = A command sent from this program may also be the cause.
stored-none = The database has no data of such a device. Download its archive first.
stored-several = Several devices fit. Choose one: { $choices }
collect-place = { $place }, unit { $unit }
collect-summary = Devices collected in full: { $done } of { $all }. New records: { $new }.
collect-replaced = Another device is now at this address: { $device }.
collect-empty = The project has no devices.
