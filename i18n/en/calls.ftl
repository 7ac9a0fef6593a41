device-no-password = The device's password is needed, and nothing was written. Enter it (on the command line, in METERBENCH_PASSWORD), or open the device's case.
device-wrong-password = The password is wrong, and nothing was written. Check it and the keyboard layout, or open the device's case.
device-not-in-effect = The batch of settings was broken off and not put into effect, although the device shows the new value. Mend the cause, and write the whole batch again.
open-call-ended = The call from { $place } has ended. The device can be reached when it calls again.
action-find-meters = Connect its meters
calls-line = Call from { $peer }
calls-listening = Listening on { $address }
calls-stop = Stop taking calls on { $address }
calls-none = No calls now (up to { $most } are taken). This computer's address and port must be set in the device as its server.
calls-count = Calls: { $count } of { $most }
calls-dropped = Calls dropped: { $count }
calls-passed-over = The call from { $peer } was dropped; waiting for another. { $error }
calls-answered = { $device } has called from { $peer }.
calls-unknown = The call from { $peer } was dropped. { $error } Choose the model in the port panel, and press Listen again.
calls-finding = Connecting the meter at unit { $unit }
calls-no-meter = { $terminal }: the meter at unit { $unit } in its list was not connected. { $error }
calls-listed = The terminal lists { $count } { $count ->
        [one] meter
       *[other] meters
    }.
task-idle = A test of the connection is started from the device's commands.
demo-password = The simulated device's password is { $password }
simulate-call-ended = The server has ended the call.
simulate-call-again = { $error } Calling again.
