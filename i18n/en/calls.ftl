device-no-password = The device's password is needed, and nothing was written. Enter it (on the command line, in METERBENCH_PASSWORD), or open the device's case.
device-wrong-password = The password is wrong, and nothing was written. Check it and the keyboard layout, or open the device's case.
device-not-in-effect = The batch of settings was broken off and not put into effect, although the device shows the new value. Mend the cause, and write the whole batch again.
