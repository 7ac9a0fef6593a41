/* libmodbus_poll PORT BAUD COUNT SILENCE_US: the peer of `meterbench-cli watch` in line.py. */

#include <modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { FIRST = 320, REGISTERS = 38 };

int main(int argc, char **argv) {
    if (argc != 5) return 2;
    modbus_t *line = modbus_new_rtu(argv[1], atoi(argv[2]), 'N', 8, 1);
    if (!line || modbus_set_slave(line, 1) || modbus_connect(line)) return 1;
    uint16_t registers[REGISTERS];
    for (int left = atoi(argv[3]); left > 0; left--) {
        if (modbus_read_input_registers(line, FIRST, REGISTERS, registers) != REGISTERS) return 1;
        /* The library itself leaves no silence between frames. */
        usleep(atoi(argv[4]));
    }
    modbus_close(line);
    modbus_free(line);
    return 0;
}
