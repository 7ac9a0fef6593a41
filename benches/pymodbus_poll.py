"""pymodbus_poll.py PORT BAUD COUNT: the peer of `meterbench-cli watch` in line.py."""

import sys

from pymodbus.client import ModbusSerialClient

with ModbusSerialClient(sys.argv[1], baudrate=int(sys.argv[2])) as client:
    for _ in range(int(sys.argv[3])):
        if len(client.read_input_registers(320, count=38, device_id=1).registers) != 38:
            sys.exit("a read failed")
