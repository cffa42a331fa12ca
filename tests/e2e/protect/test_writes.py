"""How locks meet write, erase and the commands that read."""

import hashlib

import harness
from chips import BLOCK, SMALL_BLOCK, Chip, read_locks, span, write_locks
from harness import MIB, random_bytes

A, B = BLOCK, 2 * BLOCK
EDGE = random_bytes(64)


class WriteLocks(harness.Case):
    def setUp(self):
        super().setUp()
        self.across = ("write", self.file("edge.bin", EDGE), "--offset", B - 32)
        self.other = ("write", self.file("other.bin", random_bytes(64, 2)), "--offset", B - 32)

    def test_volatile_locks_are_lifted_and_restored(self):
        for part, change in (("SST26WF016B", "unlock"), ("SST38VF6401B", "lock")):
            with self.subTest(part):
                chip = Chip(self, part)
                before = chip("protect", change, *span(A))
                chip(*self.across)
                chip("erase", *span(B - 16, 32))
                self.assertEqual(chip("protect", "status")["blocks"], before["blocks"])
                chip("read", "now.bin", *span(B - 32, 64))
                self.assertEqual(self.contents("now.bin"), EDGE[:16] + b"\xff" * 32 + EDGE[48:])

    def test_a_nonvolatile_lock_stops_it_before_the_first_erase(self):
        chip = Chip(self, "SST38VF6401B")
        chip(*self.across)
        chip("protect", "lock", "--nonvolatile", *span(B))
        chip.refuses("protected", *self.other, "--dry-run")
        chip.refuses("protected", "erase", *span(A, 2 * BLOCK), saying=["0x020000-0x02ffff"])
        result = chip.refuses("protected", *self.other, saying=["0x020000-0x02ffff"])
        chip.follow_advice(result)
        chip(*self.other)

    def test_so_do_a_permanent_lock_and_a_frozen_one(self):
        chip = Chip(self, "SST26WF016B")
        chip(*self.across)
        chip("protect", "rom", *span(B), "--permanent")
        chip.refuses("protected", *self.other, saying=["0x020000-0x02ffff", "permanently"])
        chip.refuses("protected", "erase", "--all", saying=["0x020000-0x02ffff"])
        self.assertEqual(chip(*self.across)["plan"], [])
        chip("protect", "freeze")
        chip.refuses("protected", "erase", *span(A), saying=["0x010000-0x01ffff", "power off"])

    def test_so_does_wp_over_a_boot_block(self):
        chip = Chip(self, "SST39VF1602")
        boot = 2 * MIB - BLOCK
        chip("sim", "set", "wp=low")
        self.assertEqual(write_locks(chip("protect", "status")), {boot: ["wp"]})
        self.assertEqual(chip.programmable(0, boot), [0])
        chip.refuses("protected", "write", "edge.bin", "--offset", boot - 32,
                     saying=["0x1f0000-0x1fffff", "WP#"])


class ReadLocks(harness.Case):
    FIRST = span(0, 256)

    def setUp(self):
        super().setUp()
        self.data = random_bytes(256)
        self.chip = Chip(self, "SST26WF016B")
        self.chip("write", self.file("data.bin", self.data))
        self.chip("protect", "lock", "--read", *span(0, 2 * SMALL_BLOCK))
        self.file("zeros.bin", bytes(256))

    def test_each_command_lifts_them_for_the_moment(self):
        chip = self.chip
        self.assertFalse(chip("read", "out.bin", *self.FIRST)["chip_changed"])
        self.assertEqual(self.contents("out.bin"), self.data)
        chip("verify", "zeros.bin", fails="mismatch")
        self.assertIn(hashlib.sha256(self.data).hexdigest(), str(chip("checksum", *self.FIRST)))
        chip("blank-check", *span(SMALL_BLOCK, 256))
        # Zeros seem to be there already, and the neighbours must not be saved as zeros.
        chip("write", self.file("patch.bin", bytes(16)), "--offset", 16)
        self.assertEqual(read_locks(chip("protect", "status")), [0, SMALL_BLOCK])
        self.assertEqual(self.array(chip.sim)[:512],
                         self.data[:16] + bytes(16) + self.data[32:] + b"\xff" * 256)

    def test_each_command_refuses_when_they_cannot_be_lifted(self):
        chip = self.chip
        self.assertIn("read locks remain", str(chip("protect", "unlock", "--all")["warnings"]))
        chip("protect", "freeze")
        for words in (("read", "out.bin", *self.FIRST), ("verify", "zeros.bin"),
                      ("write", "zeros.bin"), ("checksum", *self.FIRST),
                      ("blank-check", *self.FIRST), ("erase", *self.FIRST)):
            with self.subTest(words[0]):
                chip.refuses("protected", *words, saying=["0x000000-0x001fff is read-locked"])
        self.assertFalse((self.folder / "out.bin").exists())
        chip("write", "data.bin", "--offset", 2 * SMALL_BLOCK)


if __name__ == "__main__":
    harness.main()
