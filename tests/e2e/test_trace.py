"""An outside decoder reads the expected commands from a trace of the simulator's pins."""

import re
import shutil
import subprocess

from harness import Case, main

SPI = "spi:clk=SCK:cs=CS:mosi=SIO0:miso=SIO1"


class Trace(Case):
    def decode(self, decoders, annotations):
        if not shutil.which("sigrok-cli"):
            self.skipTest("no sigrok-cli")
        return subprocess.run(["sigrok-cli", "-I", "vcd:compress=4", "-i", "pins.vcd",
                               "-P", decoders, "-A", annotations], cwd=self.folder, check=True,
                              capture_output=True, text=True, timeout=600).stdout

    def test_spi_reads_the_frames_of_raw(self):
        self.json(*self.sim("SST26VF020A"), "--trace", "pins.vcd", "raw", "9f,r3", "5a000000ff,r4")
        self.assertRegex(self.decode(SPI, "spi=mosi-transfer"), r"9F( ..){3}\n.* 5A 00 00 00 FF")
        self.assertRegex(self.decode(SPI, "spi=miso-transfer"), r"BF 26 12\n.* 53 46 44 50\n")

    def test_a_trace_replaces_no_other_kind_of_file(self):
        name = self.file("new.bin", b"new?")
        self.json("--sim", "new.sim", "-c", "SST26VF020A", "--trace", name, "write", name,
                  fails="usage")
        self.assertEqual(self.contents(name), b"new?")

    def test_spiflash_reads_the_commands_of_a_write(self):
        sim = self.sim("generic-spi", traits=("size=128K", "erase=20:4K"),
                       holding=b"\xff" * 0x1000 + b"old!")
        self.json(*sim, "--clock", "1M", "--trace", "pins.vcd", "write",
                  self.file("new.bin", b"new?") + "@0x1000")
        commands = self.decode(SPI + ",spiflash", "spiflash=commands")
        expected = (r"Read identification", r"Read data \(addr 0x001000, .*: 6f 6c 64 21",
                    r"Write enable", r"Erase sector 4096 \(0x001000\)", r"Read status register",
                    r"Write enable", r"Page program \(addr 0x001000, .*: 6e 65 77 3f",
                    r"Read data \(addr 0x001000, .*: 6e 65 77 3f ff", r"Read identification")
        at = 0
        for pattern in expected:
            found = re.compile(pattern).search(commands, at)
            self.assertTrue(found, f"no {pattern} in\n{commands[-3000:]}")
            at = found.end()


if __name__ == "__main__":
    main()
