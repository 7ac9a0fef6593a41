settings-other-model = These are the settings of «{ $given }», and those of «{ $needed }» are needed. Nothing was written. Choose another file.
settings-firmware = firmware { $firmware }
settings-equal = No differences.
settings-differences = { $count } { $count ->
        [one] difference
       *[other] differences
    }.
settings-note = Note
settings-parameter = Parameter
settings-value = Value
settings-unit = Unit
settings-none = This device has no settings that can be read.
settings-has-passwords = The file holds passwords in plain text. Keep it accordingly.
settings-simulated = These settings come from a simulator, not from a real device.
misfit-unknown = this model has no such setting
misfit-not-fitted = not in this version or firmware
misfit-read-only = differs, but is read-only
misfit-not-in-file = not in the file, so it stays as it is
misfit-unsuited = this version of the device does not take the value: { $why }
misfit-invalid = the file has an invalid value: { $why }
load-summary = To write: { $changes }. The same already: { $same }. The unit's own: { $own }. Not applicable: { $unloaded }.
load-own-left = Left out without --with { $id }: { $change }
load-invalid = The file has invalid values, so nothing was written. Correct them, or add --skip-invalid.
load-not-in-file = The file has no «{ $id }».
load-failed-ask = Not everything was written. Retry (r), put the old values back (u), or leave it (Enter)?
load-failed-hint = To retry, run the same command. To put the old values back: settings load snapshot:{ $number }
load-undone = Loading failed, and the old values were put back.
load-some-failed = Not every device was loaded: { $done } of { $all }.
load-unit = Unit { $unit }
load-done = Parameters written: { $count }.
