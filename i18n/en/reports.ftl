statement-nothing = { $archive }: no records with readings are stored for this period. Download the archive, or choose another period.
sheet-title = Settings sheet: { $device }
sheet-read-on = Settings read on
commissioning-title = Commissioning report
commissioning-title-of = Commissioning report: { $device }
commissioning-clean = The checks that were made found nothing wrong.
commissioning-remarks = Something is wrong.
commissioning-silent = Devices that could not be checked: { $count }.
commissioning-listed = Serial number in the project
commissioning-checked-on = Checked on
commissioning-check = Check
commissioning-result = Result
commissioning-found = Finding
commissioning-values = Values at the time of the check
check-link = Link quality
check-clock = Clock drift
check-faults = Active faults
check-limits = Values within their limits
check-totals = Totals rising
check-archives = Archives being written
check-access = Access closed
check-settings = Settings equal to a file
check-passed = passed
check-failed = failed
check-not-checked = not checked
check-counts = Passed: { $passed }, failed: { $failed }, not checked: { $unchecked }.
finding-not-told = The device does not tell this.
finding-not-asked = Switched off by the operator.
finding-no-file = No settings file was chosen for this model.
finding-link = Requests: { $sent }, unanswered: { $lost } (0 allowed). Slowest reply: { $ms } ms.
finding-no-time = The device's clock holds no valid time.
finding-clock = { $drift } from the computer's clock (±{ $allowed } s allowed).
finding-faults = Active faults: { $count }.
finding-limits = Values and settings read: { $read }, inadmissible: { $count }.
finding-totals = Change in { $time }:
finding-totals-still = No total moved in { $time }. Repeat with flow, or watch for longer.
finding-still = no change
finding-archive = { $archive }: the newest record is of { $time } (two intervals by the device's clock allowed).
finding-archive-empty = { $archive }: no recent records.
finding-open = Access is open.
finding-closed = Access is closed.
finding-settings = File «{ $file }»: settings compared: { $compared }, differences: { $count }.
finding-other-unit = The file is another unit's, so the address, speed and calibration were not compared.
finding-setting = { $name }: { $wanted } in the file, { $held } in the device
statement-title = Consumption statement: { $device }
statement-archive = Archive
statement-period = Period (by record time)
statement-records = Intervals
statement-counts = with data: { $present }, missing: { $missing }
statement-missing = No data for { $count } { $count ->
        [one] interval
       *[other] intervals
    }. Sums and means leave gaps out; a difference of readings includes the gaps between its first and last reading.
statement-repeated = Some records repeat a time: the clock was probably set back. Check the marked rows.
statement-resets = { $name }: the total was reset { $count } { $count ->
        [one] time
       *[other] times
    }, first at { $time }. Consumption in such an interval is unknown, and is left out of the difference.
statement-unusable = { $name }: records left out for a doubtful (?) or absent (—) value: { $count }.
statement-summary = Summary
statement-quantity = Quantity
statement-opening = Opening
statement-closing = Closing
statement-result = For the period
statement-how = Found as
statement-sum = sum of the records
statement-mean = mean of the records
statement-min = least
statement-max = greatest
statement-rise = difference of readings
statement-rise-reset = sum of rises, without resets
statement-abnormal = Time in abnormal states
statement-intervals = Intervals
statement-stamp = Record time
statement-remarks = Remarks
statement-steps = { $name }: rise
statement-gap = no data: { $count } { $count ->
        [one] interval
       *[other] intervals
    }, up to and including { $last }
statement-reset = total reset
statement-bridged = rise includes the gap
statement-repeats = time repeats
report-templates = Sample templates are in { $folder }. Take «.sample» off a file's name, and it replaces the shipped one.
