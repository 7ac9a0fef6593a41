scan-unknown = unknown device
scan-maybe = possibly { $candidates }
scan-clash = Replies from unit { $unit } have bad checksums: two devices may share that address, or the line is noisy. Connect the devices one at a time and give them different addresses.
scan-crowd = Several devices answer the common address { $unit } at once. Search again over units 1-247.
scan-outside = A device answers at unit { $unit }, outside those asked for. Add that unit to the search.
scan-late = Unit { $unit } answers late. Raise the time-out and search again.
scan-dropped = The other end closes the connection in place of a reply. Check the TCP port number, and that no other program is using the device.
scan-silence = The line is silent. Check the device's power and the wiring (A and B may be swapped), then widen the search: units 1-247, with parities.
scan-echo = Only the echo of our own requests is heard: the adapter works, but no device answers. Check its power and the wires to it, then widen the search: units 1-247, with parities.
scan-garbage = Only garbage is heard. Swap A and B, check that there is no second master on the line, and try parities or other speeds.
scan-bad-unit = «{ $typed }» is not a unit. Give numbers from 0 to 255 and ranges, such as 1-10, 78.
scan-bad-baud = «{ $typed }» is not a speed. List speeds with commas, such as 9600, 19200.
scan-none = No devices were found.
scan-count = Found { $count } { $count ->
        [one] device
       *[other] devices
    }.
scan-stopped = The search was stopped.
scan-looking = Unit { $unit }, { $way } · { $left } left
scan-column-unit = Unit
scan-column-model = Model
scan-column-serial = Serial no.
scan-column-firmware = Firmware
scan-column-line = Line
scan-cli-wider = Units 1-10 and the factory and answer-all addresses were asked. For the rest, pass --units 1-247.
scan-cli-serial = A search goes by units. To reach a device by its serial number, use identify --serial.
