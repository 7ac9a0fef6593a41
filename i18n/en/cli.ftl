cli-unknown-model = There is no model "{ $id }". There are: { $known }.
cli-yes-no = { $question } [y/N]
cli-needs-yes = Not confirmed, so nothing was changed. In a script, add --yes.
cli-declined = Declined; nothing was changed.
cli-default-name = This device has no serial number, so its archives are filed under "{ $name }". Any other of its model at this port and address would join them: give each its own --name.
cli-replace-file = The file { $path } exists. Replace it?
cli-wrong-format = { $path }: the name must end in one of { $endings }.
cli-needs-link = Give a link: --port, --tcp, --listen or --demo.
cli-needs-equals = Write each change as ID=VALUE, such as v1_weight=2.5.
cli-button = Access is closed. { $instruction } Waiting { $seconds } s; Ctrl+C cancels.
cli-password = Device password:
cli-listening = Waiting for a call on { $address }…
cli-demo = Demo: the devices are simulated.
cli-write-question = Write to { $device }?
cli-download-first = Download these archives first?
cli-simulating = { $model }: unit { $unit } on { $place }
cli-simulate-keys = Enter presses the access button; Ctrl+C stops.
