span-seconds = { $s } s
span-minutes = { $m } min { $s } s
span-hours = { $h } h { $m } min
span-days = { $d } d { $h } h
value-bit = bit { $bit }
value-no-flags = none
doubt-out-of-range = out of range
doubt-not-finite = not a number
doubt-unknown-code = unknown code
doubt-malformed = impossible value
doubt-may-be-cut = the last letter may be missing
flaw-bad-fraction = a fraction needs either fraction or fraction_at, a numeric whole part, and the type F32 or F64
flaw-bad-exponent = scale_from must name a readable integer with no scale, and cannot go with fraction_at
absent-unsteady = changed while being read
absent-no-data = no data
absent-not-fitted = not in this version
absent-refused = refused (code { $code })
absent-not-read = not read
absent-service = service register, not read
allowed-text = text of up to { $length } { $length ->
        [one] character
       *[other] characters
    }, Latin or Russian
allowed-bytes = { $length } { $length ->
        [one] byte
       *[other] bytes
    } in hex
allowed-time = a date and time such as 2025-03-14 09:26:53
allowed-between = { $min } to { $max }
allowed-from = at least { $min }
allowed-to = at most { $max }
allowed-number = a number such as 0.25
allowed-step = { $range } in steps of { $step }
allowed-except = { $range }, except { $except }
bad-value = { $why }; allowed: { $allowed }
bad-not-a-number = not a number
bad-not-whole = the device cannot hold this fraction
bad-out-of-range = out of range
bad-not-a-choice = not one of the choices
bad-not-a-time = not a date that the device can hold
bad-text = too long, or has a character that the device cannot hold
bad-bytes = not the right bytes
event-unknown = Event with unknown code { $code }
event-register = Register { $address }
event-until = { $event }, until { $end }
event-only-end = { $event }, until { $end }; its start was not recorded
event-no-end = { $event }; its end was not recorded
event-continues = { $event }; still going on
column-time = Time
column-event = Event
archive-records = { $count } { $count ->
        [one] record
       *[other] records
    }
archive-none = This device has no archives.
archive-not-kept = The device keeps no such archive.
archive-unconfirmed = This archive's layout is unconfirmed: it comes from a related device. Check a few records against the display.
archive-gap = no data: { $count } { $count ->
        [one] interval
       *[other] intervals
    }
table-coil = coils
table-discrete = discrete inputs
table-holding = holding registers
table-input = input registers
meaning-read = read { $table } { $cells }
meaning-write = write { $table } { $cells }
meaning-written = written { $cells }
meaning-file = read file { $file }, record { $record }
meaning-report-id = ask who it is
meaning-loop-back = loop-back test
meaning-data = data, { $count } { $count ->
        [one] byte
       *[other] bytes
    }
meaning-exception = function { $function } refused: { $words } (code { $code })
meaning-other = function { $function }
meaning-text = control text
meaning-discarded = discarded: echo, noise or a late reply
meaning-silence = no reply
meaning-missed = no usable reply
