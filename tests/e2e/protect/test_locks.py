"""Locks that can be undone: what they stop, what they outlive, and how they are shown."""

import harness
from chips import BLOCK, SMALL_BLOCK, Chip, read_locks, said, span, write_locks
from harness import KIB, MIB

A, B, C, FREE = BLOCK, 2 * BLOCK, 3 * BLOCK, 4 * BLOCK


class Sst26(harness.Case):
    def test_status_is_a_short_map_and_the_decoded_registers(self):
        chip = Chip(self, "SST26WF016B")
        chip("protect", "unlock", *span(32 * KIB, 96 * KIB))
        result = chip("protect", "lock", "--read", *span(0, SMALL_BLOCK))
        self.assertEqual([" ".join(line.split())
                          for line in chip.text("protect", "status").splitlines()[:8]], [
            "0x000000-0x001fff 1 x 8 KiB write-locked (volatile), read-locked",
            "0x002000-0x007fff 3 x 8 KiB write-locked (volatile)",
            "0x008000-0x00ffff 1 x 32 KiB writable",
            "0x010000-0x01ffff 1 x 64 KiB writable",
            "0x020000-0x1effff 29 x 64 KiB write-locked (volatile)",
            "0x1f0000-0x1f7fff 1 x 32 KiB write-locked (volatile)",
            "0x1f8000-0x1fffff 4 x 8 KiB write-locked (volatile)",
            ""])
        self.assertEqual([block["size"] // KIB for block in result["blocks"]],
                         [8] * 4 + [32] + [64] * 30 + [32] + [8] * 4)
        self.assertEqual(result["blocks"][0], {"offset": 0, "size": SMALL_BLOCK, "by": ["volatile"],
                                               "write_locked": True, "read_locked": True})
        self.assertEqual(result["registers"]["bpr"], {"hex": "5557bffffffe"})
        self.assertEqual(result["registers"]["config"],
                         {"hex": "08", "ioc": 0, "wpen": 0, "bpnv": 1})

    def test_locks_and_lock_down_outlive_a_reset_but_not_the_power(self):
        chip = Chip(self, "SST26WF016B", "-a", "ft4222h")
        self.assertEqual(write_locks(chip("protect", "unlock", "--all")), {})
        chip("protect", "lock", *span(A))
        self.assertEqual(len(read_locks(chip("protect", "lock", "--read", "--all"))), 8)
        self.assertTrue(chip("protect", "freeze")["frozen"])
        chip("reset")
        self.assertEqual(chip.raw("06", "98", "03000000,r1"), ["00"])
        self.assertEqual(chip.programmable(A, FREE), [FREE])
        chip.refuses("protected", "protect", "unlock", "--all", saying=["frozen", "power"])

        chip("sim", "power-cycle")
        self.assertEqual(chip.programmable(A, FREE), [])
        result = chip("protect", "unlock", *span(A))
        self.assertEqual((len(write_locks(result)), read_locks(result)), (39, []))

    def test_wp_holds_the_locks_only_once_it_is_switched_on(self):
        chip = Chip(self, "SST26WF016B", "-a", "ft4222h")
        chip("sim", "set", "wp=low")
        chip("protect", "unlock", *span(FREE))
        self.assertIn("WP# is low now", str(chip("protect", "wp-pin", "on")["warnings"]))
        chip("sim", "power-cycle")
        result = chip("protect", "status")
        self.assertTrue(result["wp_pin_enabled"] and result["held_by_wp"])
        self.assertEqual(write_locks(result)[A], ["volatile", "wp"])
        chip.raw("06", "42000000000000")
        self.assertEqual(chip.programmable(A), [])
        chip.refuses("protected", "protect", "unlock", "--all", "--dry-run", saying=["WP# is low"])
        chip.refuses("protected", "protect", "wp-pin", "off", saying=["raise WP#"])
        chip("sim", "set", "wp=free")
        self.assertFalse(chip("protect", "wp-pin", "off")["wp_pin_enabled"])

    def test_a_range_must_be_whole_blocks_and_be_named(self):
        chip = Chip(self, "SST26WF016B")
        chip.refuses("usage", "protect", "unlock", *span(4 * KIB, 100 * KIB),
                     saying=["0x000000-0x01ffff around", "0x002000-0x00ffff within",
                             "--offset 0x0 --length 0x20000", "--offset 0x2000 --length 0xe000"])
        chip.refuses("usage", "protect", "unlock", saying=["a range or --all"])
        chip.refuses("usage", "protect", "lock", *span(2 * MIB))
        chip.refuses("usage", "protect", "lock", "--read", *span(A), saying=["no read lock"])

    def test_a_dry_run_changes_no_lock(self):
        chip = Chip(self, "SST26WF016B")
        for words in (("unlock", "--all"), ("freeze",), ("wp-pin", "on")):
            result = chip("protect", *words, "--dry-run")
            self.assertFalse(result["chip_changed"] or result["intent"]["permanent"])
        self.assertEqual(chip.raw("72,r6", "05,r1", "35,r1"), ["5555ffffffff", "00", "08"])


class Sst38(harness.Case):
    def test_a_reset_or_the_power_ends_only_volatile_locks_and_the_freeze(self):
        chip = Chip(self, "SST38VF6401B")
        chip("protect", "lock", "--nonvolatile", *span(B))
        for ending in (("reset",), ("sim", "power-cycle")):
            chip("protect", "lock", *span(A))
            result = chip("protect", "freeze")
            self.assertEqual(write_locks(result), {A: ["volatile"], B: ["nonvolatile"]})
            self.assertEqual(result["registers"]["global_lock"]["open"], 0)
            self.assertEqual(chip.programmable(A, B, FREE), [FREE])
            chip.refuses("protected", "protect", "unlock", "--nonvolatile", "--all",
                         saying=["frozen", "`norprog reset`"])
            chip(*ending)
            self.assertEqual(chip.programmable(A, B, FREE), [A, FREE])
        self.assertEqual(write_locks(chip("protect", "unlock", "--nonvolatile", "--all")), {})

    def test_unlocking_one_nonvolatile_lock_keeps_the_others(self):
        chip = Chip(self, "SST38VF6404B", "-b", "mcp23s17")
        top = 8 * MIB - 3 * SMALL_BLOCK
        middle, last = top + SMALL_BLOCK, top + 2 * SMALL_BLOCK
        chip("protect", "lock", "--nonvolatile", "--offset", top)
        result = chip("protect", "unlock", "--nonvolatile", *span(middle, SMALL_BLOCK))
        self.assertEqual(write_locks(result), {top: ["nonvolatile"], last: ["nonvolatile"]})
        self.assertEqual(chip.programmable(top, middle, last), [middle])
        self.assertEqual(list(self.state.glob("*.rescue")), [])

    def test_a_cut_unlock_gets_the_other_locks_back(self):
        chip = Chip(self, "SST38VF6401B", traits=["seed=1"])
        unlock = ("protect", "unlock", "--nonvolatile", *span(B))
        lock = ("protect", "lock", "--nonvolatile", *span(A, 3 * BLOCK))
        chip(*lock)
        transfers = chip(*unlock)["bench"]["usb_transfers"]
        chip(*lock)
        # The likeliest interruptions come first.
        for back in sorted(range(60), key=lambda back: abs(back - 22)):
            chip("sim", "set", f"unplug-at={transfers - back}")
            chip(*unlock, fails="adapter")
            if not write_locks(chip("protect", "status", "--dry-run")):
                break
            chip(*lock)
        else:
            self.fail("no interruption fell between the erase and the programs")
        chip.refuses("protected", "protect", "rom", *span(A), "--dry-run", saying=["rescue file"])
        chip.refuses("protected", "erase", *span(A), "--force", "--dry-run",
                     saying=["non-volatile"])
        self.assertEqual(list(write_locks(chip(*unlock))), [A, C])

    def test_an_unlock_fails_while_a_nonvolatile_lock_remains(self):
        chip = Chip(self, "SST38VF6401B")
        chip("protect", "lock", *span(A, 2 * BLOCK))
        result = chip("protect", "lock", "--nonvolatile", *span(B))
        self.assertEqual(write_locks(result)[B], ["volatile", "nonvolatile"])
        result = chip("protect", "unlock", "--all", fails="protected")
        self.assertIn("what could be unlocked has been", said(result))
        self.assertEqual(write_locks(chip.follow_advice(result)), {})


class Lacking(harness.Case):
    def test_a_feature_that_the_part_lacks_is_a_usage_error(self):
        key = ("--password-file", self.file("key", "0123456789abcdef"))
        for part, commands in {
            "SST26WF016B": [("lock", "--nonvolatile", "--all"), ("mode", "pass-through"),
                            ("password", "set"), ("password", "submit", *key)],
            "SST39VF1601": [("unlock", "--all"), ("freeze",), ("rom", "--all"),
                            ("power-up", "locked", "--permanent")],
            "SST38VF6401B": [("lock", "--read", "--all"), ("wp-pin", "on")],
        }.items():
            chip = Chip(self, part)
            for words in commands:
                with self.subTest(part=part, words=words):
                    chip.refuses("usage", "protect", *words, saying=[f"the {part} has no"])


if __name__ == "__main__":
    harness.main()
