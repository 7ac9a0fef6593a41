action-guide = User guide (in Russian)
action-diagnostics = Diagnostic report…
action-about = About
about-text = Sets up, services and verifies Modbus metering devices.
about-untried = The device profiles come from the manuals and were checked on simulators. The first time you use a model, compare the readings with its display.
about-data-folder = Data folder
about-log = The program's log
start-no-graphics = The window could not be opened: no way of drawing worked. Update the graphics driver. meterbench-cli works with devices without a window. Details: { $log } ({ $cause })
start-crashed = Meterbench has closed because of a fault of its own. What was saved is whole. Details: { $log }
help-title = Help: { $screen }
help-connecting-title = Connecting
help-keys = Keys
help-key-tab = Next and previous control
help-key-press = Press the control in focus
help-key-escape = Close a dialog or a menu
help-key-menu = Go to the menu bar
help-key-tabs = Open a tab
help-connecting =
    Plug the adapter in and press "Find and connect" beside it: the speed, address, framing and model are found for you.
    Find, in the connection form, lists all the devices on a line. It only reads, and changes nothing in any device.
    To add another device on the same line, type its address and press Connect again.
    TCP is for a device or a gateway on the network. Incoming is for a device or a terminal that calls this computer.
    Modem dials a number with the modem on your port; the call lasts until you disconnect. RFC 2217 is for a converter whose speed is set over the network.
help-overview =
    Active faults come first, then the main values. They are read each second and rounded; the exact value shows under the pointer.
    A grey value with a clock is stale: the device has stopped answering. An amber one with "!" is what the device holds, but is not a valid value. A missing value is never shown as zero.
    The clock's drift is counted from this computer's clock, so check that before you set the time.
help-parameters =
    Choose a group in the tree, or search by name, id or address. Type numbers with a point or a comma. Enter, Tab and ↓ go to the next row.
    Edits stay in the window until you press "Review and write". You then see the old and new values, and each is read back after it is written.
    A lock means that writing needs the device's button or password; you are asked for it.
    Before the first write, the settings are saved on the History tab. Settings files are in the Device menu.
help-plot =
    Choose the values with "What to measure". Each unit has its own axis. A break in a line is a failed read. Totals are hidden at first; a click in the legend shows their rise.
    Drag to pan, turn the wheel to zoom, and double-click to go back to the first view. Polling goes on during a pause.
    By keyboard, Tab to the plot: ← → pan, ↑ ↓ zoom, Home goes back. With Shift, ← → move cursor A, and with Ctrl cursor B.
    Between two cursors you get the difference, mean, minimum and maximum. The visible range saves as a table or a picture.
help-measuring =
    The table shows each current value and its statistics over a sliding window. Missing samples are counted and never averaged.
    F8 starts averaging; F9 ends it and keeps the result.
    A value's settings give it its own name, limits and a correcting polynomial. Leaving the limits raises an alarm that shows on every tab.
    A recording goes to disk as it arrives, and carries on while the window is minimised.
help-archives =
    "Download new" fetches only the records that this computer does not have yet. A download that was broken off goes on from where it stopped.
    What was downloaded opens without the device: choose it in the tree under Stored.
    Under the headings are the period's totals: Σ is a sum and Δ the rise of a counter. Missing intervals are marked and never filled with zeros.
    XLSX and CSV get every column for the chosen period.
help-verification =
    Take an example plan or make your own, and fill in the limits from the instrument's method: a plan with blank limits does not run.
    A limit or a reference may be a formula. A run is a grid of points by devices: Enter starts, stops and records, and Ctrl+R takes a point again. Earlier attempts stay in the record, and an interrupted run can be resumed.
    A finished protocol cannot be changed. It prints, saves as XLSX, and goes into the file for the state registry.
help-history =
    This lists all that this program has written to the device: when, by whom, and the old and new values. Passwords are not kept.
    A snapshot of the settings is taken before the first write. It can be compared with the device and restored.
    For changes made by other programs, look in the device's own event archive.
