"""Permanent locks and settings, and the consent that every one-way step needs."""

import harness
from chips import BLOCK, LEAVE_MODE, SMALL_BLOCK, Chip, command, span, write_locks
from harness import MIB

A, B, FREE = BLOCK, 2 * BLOCK, 4 * BLOCK


class Consent(harness.Case):
    def check(self, part, *commands):
        """The last run shows that the simulator would have counted the others."""
        chip = Chip(self, part)
        self.file("id.bin", "id")
        for words in commands:
            with self.subTest(words):
                chip.refuses("protected", *words, saying=["needs --permanent"])
                self.assertFalse(chip(*words, "--permanent", "--dry-run")["chip_changed"])
                self.assertGreater(chip(*words, "--permanent")["bench"]["one_way_commands"], 0)

    def test_sst26(self):
        self.check("SST26WF016B", ("protect", "rom", *span(A)), ("secid", "write", "id.bin"),
                   ("secid", "lock"), ("raw", "06", "e8000000000002"))

    def test_sst39(self):
        self.check("SST39VF1601", ("secid", "write", "id.bin"), ("secid", "lock"))

    def test_sst38(self):
        key = ("--password-file", self.file("key", "0123456789abcdef"))
        self.check("SST38VF6401B", ("protect", "power-up", "locked"),
                   ("protect", "password", "set", *key), ("protect", "mode", "password", *key),
                   ("raw", *command("87"), "0=0"))

    def test_raw_knows_every_other_one_way_command(self):
        for part, chains in {
            "SST26WF016B": [("06", "a5000800"), ("38", "4:06", "4:85")],
            "SST39VF1601": [(*command("a5"), "10=0"), (*command("85"), "0=0")],
            "SST38VF6401B": [(*command("88"), *command("a0"), "10=0"),
                             (*command("40"), "0=a0", "0=fffb", *LEAVE_MODE),
                             (*command("60"), "0=a0", "0=0", *LEAVE_MODE), command("88")],
        }.items():
            chip = Chip(self, part)
            for chain in chains:
                with self.subTest(chain):
                    chip.refuses("protected", "raw", *chain, saying=["needs --permanent"])


class Rom(harness.Case):
    def test_an_sst26_block_stays_locked_whatever_happens(self):
        chip = Chip(self, "SST26WF016B", "-a", "ft4222h")
        last = 2 * MIB - SMALL_BLOCK
        chip("protect", "rom", *span(A), "--permanent")
        result = chip("protect", "rom", "--offset", last, "--permanent")
        self.assertEqual([at for at, by in write_locks(result).items() if by != ["volatile"]],
                         [A, last])
        self.assertEqual(write_locks(result)[A], ["permanent"])
        self.assertFalse(chip("protect", "rom", *span(A), "--permanent")["chip_changed"])
        chip("reset")
        chip("sim", "power-cycle")
        chip("protect", "unlock", "--all", fails="protected")
        self.assertEqual(chip.programmable(A, B, last - SMALL_BLOCK, last), [B, last - SMALL_BLOCK])

        result = chip("protect", "freeze")
        self.assertIn("which ones cannot be told", str(result["warnings"]))
        chip.refuses("protected", "protect", "rom", *span(B), "--permanent", saying=["frozen"])

    def test_it_is_not_sent_while_wp_would_hide_the_result(self):
        chip = Chip(self, "SST26WF016B")
        chip("protect", "unlock", "--all")
        chip("protect", "wp-pin", "on")
        chip("sim", "set", "wp=low")
        chip.refuses("protected", "protect", "rom", *span(A), "--permanent", saying=["WP#"])

    def test_no_more_than_was_asked_for_is_guessed(self):
        chip = Chip(self, "SST26WF016B")
        chip.refuses("usage", "protect", "rom", *span(A, 4096), "--permanent",
                     saying=["not whole blocks"])
        chip.refuses("usage", "protect", "rom", "--offset", A, "--permanent",
                     saying=["0x010000-0x1fffff", "--length"])
        self.assertIn("0x010000-0x01ffff is permanently read-only, which CANNOT BE UNDONE",
                      chip.text("protect", "rom", *span(A), "--dry-run"))

    def test_it_is_sent_at_the_safe_clock(self):
        result = Chip(self, "SST26WF016B")("secid", "write", self.file("id.bin", "id"),
                                          "--permanent", "--trace", "pins.vcd")
        self.assertEqual(result["clock_hz"], 30_000_000)
        clocks = clock_periods_ns(self.contents("pins.vcd").decode())
        self.assertEqual(clocks[0xa5], 500)
        self.assertLess(clocks[0x5a], 40)

    def test_an_sst38_takes_no_block_unasked_and_works_once(self):
        chip = Chip(self, "SST38VF6403B")
        rom = ("protect", "rom", *span(SMALL_BLOCK, SMALL_BLOCK), "--permanent")
        chip("protect", "lock", "--nonvolatile", *span(B))
        chip.follow_advice(chip.refuses("protected", *rom, saying=["0x020000", "ROM too"]))
        chip("protect", "freeze")
        chip.follow_advice(chip.refuses("protected", *rom, saying=["frozen"]))
        self.assertEqual(write_locks(chip(*rom)), {SMALL_BLOCK: ["permanent"]})

        chip.refuses("protected", "protect", "rom", *span(B), "--permanent", saying=["once only"])
        chip.refuses("protected", "protect", "lock", "--nonvolatile", *span(B))
        chip.refuses("protected", "protect", "unlock", "--nonvolatile", "--all",
                     saying=["permanently"])
        chip.raw(*command("c0"), "0=80", "0=30", "wait:25ms", *LEAVE_MODE, "rst:low", "rst:high")
        chip("sim", "power-cycle")
        self.assertEqual(chip.programmable(0, SMALL_BLOCK, B), [0, B])


class Settings(harness.Case):
    def test_every_power_up_and_reset_can_lock_all_blocks(self):
        chip = Chip(self, "SST38VF6402B")
        result = chip("protect", "power-up", "locked", "--permanent")
        self.assertTrue(result["locked_at_power_up"])
        self.assertEqual(result["registers"]["psr"]["hex"], "ffef")
        for ending in (("sim", "power-cycle"), ("reset",)):
            chip("protect", "unlock", *span(A))
            chip(*ending)
            self.assertEqual(chip.programmable(A, FREE), [])

    def test_pass_through_mode_rules_out_the_password(self):
        chip = Chip(self, "SST38VF6401B")
        key = ("--password-file", self.file("key", "0123456789abcdef"))
        chip.refuses("protected", "protect", "mode", "pass-through")
        result = chip("protect", "mode", "pass-through", "--permanent")
        self.assertEqual((result["mode"], result["registers"]["psr"]["hex"]),
                         ("pass-through", "fffd"))
        for words in (("mode", "password"), ("password", "set")):
            chip.refuses("protected", "protect", *words, *key, "--permanent",
                         saying=["pass-through mode has been chosen"])


def clock_periods_ns(vcd):
    """The SCK period of the last frame with each opcode."""
    names, levels, periods, edges, now = {}, {}, {}, [], 0
    for line in vcd.splitlines():
        if line.startswith("$var"):
            names[line.split()[3]] = line.split()[4]
        elif line.startswith("#"):
            now = int(line[1:])
        elif line[1:] in names:
            levels[names[line[1:]]] = line[0]
            if names[line[1:]] == "CS":
                edges = []
            elif names[line[1:]] == "SCK" and line[0] == "1" and levels.get("CS") == "0":
                edges.append((now, "1" if levels["SIO0"] == "1" else "0"))
                if len(edges) == 8:
                    periods[int("".join(bit for _, bit in edges), 2)] = now - edges[-2][0]
    return periods


if __name__ == "__main__":
    harness.main()
