"""The security ID of each family."""

import harness
from chips import Chip, command, span
from harness import random_bytes


def swapped(data):
    """Bytes as `raw` shows x16 words."""
    return bytes(data[i ^ 1] for i in range(len(data))).hex()


class UserArea(harness.Case):
    def check(self, chip, factory_size, user_size, read_raw, program_raw):
        """`read_raw` gives the factory ID and the user area; `program_raw` aims at its start."""
        data = b"\xff\xff" + random_bytes(user_size - 2)
        secid = chip("secid", "write", self.file("all.bin", data), "--permanent")["secid"]
        self.assertEqual((len(secid["factory_id"]), secid["user_size"], secid["locked"]),
                         (2 * factory_size, user_size, False))
        self.assertTrue(chip("secid", "lock", "--permanent")["secid"]["locked"])
        chip("sim", "power-cycle")

        shown = bytes.hex if chip.is_serial else swapped
        self.assertEqual(chip.raw("--permanent", *program_raw, *read_raw),
                         [shown(bytes.fromhex(secid["factory_id"])), shown(data)])
        chip.refuses("protected", "secid", "write", self.file("zero.bin", b"\0"), "--permanent",
                     saying=["locked"])
        self.assertTrue(chip("secid", "read", "back.bin")["secid"]["locked"])
        self.assertEqual(self.contents("back.bin"), data)

    def test_sst26(self):
        self.check(Chip(self, "SST26WF016B", "-a", "ft4222h"), 8, 2040,
                   ("88000000,r8", "88000800,r2040"), ("06", "a5000800", "wait:2ms", "04"))

    def test_sst39_in_both_readings_of_its_datasheet(self):
        for trait, first in (("secid=high", "10"), ("secid=low", "8")):
            with self.subTest(trait):
                self.check(Chip(self, "SST39VF1601", traits=[trait]), 16, 16,
                           (*command("88"), "r:0+8", f"r:{first}+8", "0=f0"),
                           (*command("a5"), f"{first}=0", "wait:1ms"))

    def test_sst38(self):
        self.check(Chip(self, "SST38VF6401B"), 16, 494, ("r:0+8", "r:8+247", *command("90"), "0=0"),
                   (*command("88"), *command("a0"), "8=0", "wait:1ms"))


class Writing(harness.Case):
    def test_bits_only_go_from_1_to_0_and_what_is_there_is_accepted(self):
        for part in ("SST26WF016B", "SST39VF1601"):
            with self.subTest(part):
                chip = Chip(self, part)
                write = ("secid", "write", "id.bin", "--offset", 3, "--permanent")
                self.file("id.bin", b"\xf3\x55")
                self.assertEqual(chip(*write)["bytes_programmed"], 2)
                again = chip(*write)
                self.assertEqual((again["chip_changed"], again["bench"]["one_way_commands"]),
                                 (False, 0))
                self.file("id.bin", b"\x00\x57")
                chip.refuses("protected", *write, saying=["byte 4", "0 bit"])
                self.file("id.bin", b"\x13\x55\x77")
                self.assertEqual(chip(*write)["bytes_programmed"], 2)
                self.assertIn("ff ff ff 13 55 77 ff", chip.text("secid", "show"))

    def test_nothing_reaches_past_the_user_area(self):
        chip = Chip(self, "SST39VF1601")
        chip.refuses("file", "secid", "write", self.file("long.bin", bytes(17)), "--permanent",
                     saying=["16 bytes"])
        chip.refuses("usage", "secid", "read", "out.bin", *span(8, 9), saying=["16 bytes"])
        chip.refuses("usage", "secid", "write", self.file("two.bin", b"ab"), *span(8, 9),
                     "--permanent", saying=["16 bytes"])
        clipped = chip("secid", "write", "long.bin", *span(0, 1), "--permanent")
        self.assertIn("1 of its 17 bytes", clipped["warnings"][0])
        self.assertEqual(self.norprog(*chip.sim, "secid", "read", "-", *span(0, 2), "--swap",
                                      "--format", "ihex").stdout.split()[0], b":02000000FF00FF")
        self.assertEqual(self.norprog(*chip.sim, "secid", "read", "-", "--offset", 13).stdout,
                         b"\xff" * 3)


if __name__ == "__main__":
    harness.main()
