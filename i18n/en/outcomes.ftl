miss-others-answer = Other devices on this line answer, so check only this device's address and speed.
miss-other-length = A reply with a good checksum has another length than was asked for ({ $bytes } data bytes): the device may have 32-bit registers. A raw request shows the reply.
miss-gateway = The network works, but the gateway cannot reach the device (code { $code }): check the device's address and the gateway's serial settings.
exception-accepted = accepted, in progress
file-in-use = another program has this file open. Close it there (in Excel, for example) and try again.
cli-lines-skipped = Lines not printed while the console was paused: { $count }. The file has them all.
