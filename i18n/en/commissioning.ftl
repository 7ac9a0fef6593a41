sense-warning = Warning: { $text }
sense-positive = { $value }, but must be above zero
sense-not-negative = { $value }, but must not be negative
sense-not-zero = { $value }, but must not be zero
sense-filled = { $name } is empty
sense-below = { $value }, but must be below { $other }
sense-not-above = { $value }, but must not exceed { $other }
commissioning-key-settings = Key settings
commissioning-seals = Seals
commissioning-notes = Remarks
tab-checklist = Commissioning
action-checklist = Begin commissioning
checklist-again = Check again
checklist-checking = checking
checklist-failed = Checks failed: { $count }
checklist-go-to-setting = Go to the parameter
checklist-open-archives = Open the archives
checklist-cure-link = Check the cable, its shield and the terminators. On a slow link, raise the time-out.
checklist-cure-clock = This device's clock is set on the device itself.
checklist-cure-totals = A total has fallen. Check the pulse weight and the direction of flow, and check again.
checklist-cure-archive = Check the device's clock and its mode. After a start or a reset, the first record comes at the end of an interval.
checklist-cure-access = Close access on the device before it is sealed.
help-checklist =
    The checklist follows the device: a check passes as soon as its cause is cured.
    The button beside a finding opens the parameter or the dialog that cures it.
    "Commissioning report" repeats the checks and opens the sheet to sign. The checks write nothing to the device.
