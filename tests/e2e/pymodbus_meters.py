"""An SDM630 at address 1 and an ABB A44 at address 5, served by pymodbus.

Usage: pymodbus_meters.py tcp PORT | rtu DEVICE
"""

import struct
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.server import StartSerialServer, StartTcpServer


def block(*fields):
    """Each field is an address, a struct format and its values. Other addresses are refused."""
    registers = {}
    for address, layout, *values in fields:
        data = struct.pack(">" + layout, *values)
        registers.update(enumerate(struct.unpack(f">{len(data) // 2}H", data), address))
    return ModbusSparseDataBlock(registers)


SDM630 = ModbusSlaveContext(
    ir=block((0x00, "9f", 230.5, 229.25, 231, 1.5, 2.5, 3.5, 340, 560, -780),
             (0x1E, "3f", 0.98, 0.97, -0.96),
             (0x46, "5f", 49.98, 1234.5, 12.25, 300.125, 4)),
    hr=block((0xFC00, "I", 19283746)), zero_mode=True)

A44 = ModbusSlaveContext(
    hr=block((0x5000, "2QqQQ", 856720, 201225, 655495, 268037, 2**64 - 1),
             (0x5B00, "3I", 2301, 2302, 2303), (0x5B0C, "3I", 101, 202, 303),
             (0x5B14, "4i", 125156, 40000, 50000, 35156), (0x5B2C, "H", 4995),
             (0x5B3A, "4h", 972, 971, 973, -974), (0x8900, "I", 7654321)), zero_mode=True)

if __name__ == "__main__":
    context = ModbusServerContext({1: SDM630, 5: A44}, single=False)
    if sys.argv[1] == "tcp":
        StartTcpServer(context=context, address=("127.0.0.1", int(sys.argv[2])))
    else:
        StartSerialServer(context=context, framer=ModbusRtuFramer, port=sys.argv[2], baudrate=9600)
